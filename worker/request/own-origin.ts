import { isEventStream } from '../../protocol/events.ts';
import { carriedContext } from '../cache/context.ts';
import { app } from '../core/app.ts';
import { currentCaller } from '../core/caller.ts';
import { decompress, mayBeEncoded } from '../core/encoding.ts';
import { inLoader, outsideRequest, scope, type Scope } from '../core/scope.ts';
import { MAX_FETCH_DEPTH } from '../core/tuning.ts';
import { errorResponse } from '../kit/error-response.ts';

type Handle = (request: Request, depth: number, outer?: Scope) => Promise<Response>;

const REDIRECTS = new Set([301, 302, 303, 307, 308]);

/**
 * Makes a `fetch` that answers the app's own URLs in process. SvelteKit fetches them for
 * `prerender()` results, static files and prerendered pages, and on Cloudflare such a request
 * fails or goes to whatever server stands behind the zone.
 */
export function ownOriginFetch(handle: Handle, network: typeof fetch): typeof fetch {
	async function follow(request: Request, origins: string[], depth: number): Promise<Response> {
		if (!isOwn(request.url, origins) || needsCloudflare(request)) return network(request);
		if (depth > MAX_FETCH_DEPTH) return errorResponse(request, 508, 'Loop Detected');
		request.signal.throwIfAborted();

		const spare = request.redirect === 'follow' ? (request.clone() as Request) : undefined;
		const response = await inProcess(handle, request, depth);
		const location = response.headers.get('location');

		if (!spare || !location || !REDIRECTS.has(response.status)) return asFetched(response);
		void response.body?.cancel();
		return follow(redirected(spare, response.status, new URL(location, spare.url)), origins, depth + 1);
	}

	return (input, init) => {
		const current = scope.getStore();
		if (current?.isMatching && typeof input === 'string') input = new URL(input, current.request.url);
		const href = input instanceof Request ? input.url : String(input);
		const caller = currentCaller();
		if (!caller || !isOwn(href, caller.origins)) return network(input, init);
		return follow(new Request(input, init) as Request, caller.origins, caller.depth + 1);
	};
}

/** Of the caller, the request keeps only what caches must know: a loader passes them by, and a memo takes on their tags. */
function inProcess(handle: Handle, request: Request, depth: number): Promise<Response> {
	const [outer, memo, isLoader] = [scope.getStore(), carriedContext.getStore(), inLoader.getStore()];
	const answer = (): Promise<Response> => handle(request, depth, outer);
	return outsideRequest(() =>
		isLoader ? inLoader.run(true, answer) : memo ? carriedContext.run(memo, answer) : answer()
	);
}

function isOwn(href: string, origins: string[]): boolean {
	const url = URL.parse(href);
	if (!url || !origins.includes(url.origin) || url.pathname.startsWith('/cdn-cgi/')) return false;
	return `${url.pathname}/`.startsWith(`${app.manifest.base}/`);
}

/** These options ask for something other than the app's own answer. */
function needsCloudflare({ cf }: Request): boolean {
	return cf?.image !== undefined || cf?.resolveOverride !== undefined;
}

/** The response as it would come from the network, which undoes compression. */
async function asFetched(response: Response): Promise<Response> {
	if (response.status === 101) return response;
	const { body, status, statusText, headers } = response;
	// An assets response has immutable headers, which SvelteKit may want to add to.
	if (!body || !mayBeEncoded(headers) || isEventStream(response)) return new Response(body, response);

	const bytes = await response.bytes();
	return new Response((await decompress(bytes, headers)) ?? bytes, { status, statusText, headers });
}

/** The request that the Fetch standard makes after a redirect. */
function redirected(request: Request, status: number, url: URL): Request {
	const headers = new Headers(request.headers);
	if (url.origin !== new URL(request.url).origin) {
		headers.delete('authorization');
		headers.delete('cookie');
	}

	const { method, body, signal } = request;
	const becomesGet = status === 303 ? method !== 'HEAD' : status < 303 && method === 'POST';
	if (!becomesGet) return new Request(url, { method, headers, body, signal });

	headers.delete('content-type');
	headers.delete('content-length');
	return new Request(url, { headers, signal });
}
