import { app, render } from './core/app.ts';
import { servePrerenderResult } from './cache/prerender-result.ts';
import { failure } from './kit/error-response.ts';
import { serveFile, serveMissingChunk } from './request/files.ts';
import { allowOrigins } from './request/origins.ts';
import { placeOf, type Place } from './core/request-url.ts';
import { privateByDefault } from './core/private.ts';
import { finishIfWrite } from './core/run-to-end.ts';
import { scope } from './core/scope.ts';
import { serveUpgrade } from './request/upgrade.ts';

/** Requests for static assets come here only when the platform passes them on. */
export function handle(request: Request, depth = 0): Promise<Response> {
	const url = placeOf(request.url);
	return finishIfWrite(
		request,
		app.manifest.origins.length === 0
			? inScope(request, url, depth)
			: allowOrigins(request, url, (allowed) => inScope(allowed, url, depth))
	);
}

function inScope(request: Request, url: Place, depth: number): Promise<Response> {
	return scope.run({ request, origin: url.origin, startedAt: Date.now(), depth }, answer, request, url);
}

async function answer(request: Request, url: Place): Promise<Response> {
	try {
		// The request path. The steps on `app` exist only in an app that uses their feature.
		const response = await (app.live?.serveSocket(request, url) ??
			serveFile(request, url) ??
			(app.serveFromKv && (await app.serveFromKv(request, url))) ??
			serveMissingChunk(url) ??
			servePrerenderResult(request, url) ??
			app.live?.serveLiveQuery(request, url) ??
			serveUpgrade(request, url) ??
			app.serveCachedPage?.(request, url) ??
			render(request));

		return privateByDefault(response);
	} catch (error) {
		console.error(error);
		return failure(request, 500, 'Internal Error');
	}
}
