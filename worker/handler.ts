import { app, render } from './app.ts';
import { servePrerenderResult } from './cache/prerender-result.ts';
import { failure } from './failure.ts';
import { serveFile } from './files.ts';
import { scope } from './scope.ts';
import { serveUpgrade } from './upgrade.ts';

/** The request path. Requests for static assets come here only when the platform passes them on. */
export function handle(request: Request, depth = 0): Promise<Response> {
	const url = new URL(request.url);

	return scope.run({ request, origin: url.origin, startedAt: Date.now(), depth }, async () => {
		try {
			const response = await (app.live?.serveSocket(request, url) ??
				serveFile(request, url) ??
				servePrerenderResult(request, url) ??
				app.live?.serveLiveQuery(request, url) ??
				serveUpgrade(request) ??
				render(request));

			return app.manifest.workersCache ? privateByDefault(response) : response;
		} catch (error) {
			console.error(error);
			return failure(request, 500, 'Internal Error');
		}
	});
}

/** Workers Cache stores a response that has no `cache-control`, and its key holds no cookies. */
function privateByDefault(response: Response): Response {
	if (response.status === 101 || response.headers.has('cache-control')) return response;
	const copy = new Response(response.body, response);
	copy.headers.set('cache-control', 'private, no-store');
	return copy;
}
