import { app, render } from '../app.ts';
import { successfulResult } from '../kit/remote-wire.ts';
import { scope } from '../scope.ts';
import { cacheKey } from './entries.ts';
import { findOrFill } from './fill.ts';

const STATUS_HEADER = 'x-edge-cache';

const explained = new Set<string>();

/** Serves `prerender(..., { dynamic: true })` from the Cache API, to browsers and to server rendering. */
export function servePrerenderResult(request: Request, url: URL): Promise<Response> | undefined {
	const prefix = `${app.manifest.appPath}/remote/`;
	if (!url.pathname.startsWith(prefix)) return undefined;
	if (request.method !== 'GET' && request.method !== 'HEAD') return undefined;

	const id = url.pathname.slice(prefix.length).split('/', 2).join('/');
	return app.manifest.dynamicPrerenders.includes(id) ? serve(request, url, id) : undefined;
}

async function serve(request: Request, url: URL, id: string): Promise<Response> {
	const found = await findOrFill(cacheKey(url), url, successfulResult);

	if ('entry' in found) {
		const { headers, body } = found.entry;
		return new Response(request.method === 'HEAD' ? null : body, {
			headers: [...headers, [STATUS_HEADER, found.status]]
		});
	}

	explainOnce(`prerender() function ${id} was not cached, because ${found.refused}.`);

	// Server rendering asks without the visitor's cookies. Told that there is no result, SvelteKit
	// runs the function itself, inside the visitor's request.
	const own = scope.getStore()?.depth ? new Response(null, { status: 404 }) : await render(request);
	const response = new Response(own.body, own);
	response.headers.set(STATUS_HEADER, 'bypass');
	return response;
}

function explainOnce(message: string): void {
	// An error's text can vary without end.
	if (explained.has(message) || explained.size >= 1000) return;
	explained.add(message);
	console.warn(message);
}
