import { app, binding } from '../core/app.ts';
import { isUpgrade } from '../core/http.ts';
import type { RequestUrl } from '../core/request-url.ts';
import { scope } from '../core/scope.ts';
import { render } from '../kit/server.ts';

let isPrepared = false;

/** Hands SvelteKit a WebSocket upgrade that is meant for the user's own code. */
export function serveUpgrade(request: Request, { pathname }: RequestUrl): Promise<Response> | undefined {
	const { appPath, isDev } = app.manifest;
	if (isDev || pathname.startsWith(`${appPath}/`) || !isUpgrade(request)) return undefined;
	if (!isPrepared) prepare();
	return render(request);
}

/**
 * Lets an endpoint return `stub.fetch(request)` for a WebSocket. SvelteKit adds the hooks' cookies
 * to that response, whose headers the runtime makes immutable, so a stub hands out a copy.
 */
function prepare(): void {
	isPrepared = true;

	// Bindings and stubs inherit `fetch` from one prototype.
	let fetcher = binding<Fetcher>(app.manifest.assetsBinding);
	while (!Object.hasOwn(fetcher, 'fetch')) fetcher = Object.getPrototypeOf(fetcher);

	const original = fetcher.fetch;
	fetcher.fetch = function (this: Fetcher, ...args) {
		const answer = original.apply(this, args);
		const request = scope.getStore()?.request;
		return request && isUpgrade(request)
			? answer.then((response) => new Response(response.body, response))
			: answer;
	};
}
