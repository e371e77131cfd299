// Keeps one visitor's answer out of the caches that stand in front of the Worker.

import { AsyncLocalStorage } from 'node:async_hooks';
import { app } from './app.ts';

const PRIVATE = 'private, no-store';

/** What a CDN obeys in place of `cache-control`. RFC 9213 lets each name a header of its own. */
const OUTRANKING = /.-cache-control$|^(surrogate-control|edge-control|x-accel-expires)$/;

const POLICY_HEADERS = ['cloudflare-cdn-cache-control', 'cdn-cache-control', 'cache-control'];
/** A directive such as `no-transform` leaves it to the cache whether to store. */
const POLICY = /\b(public|private|no-store|no-cache|max-age|s-maxage)\b/i;

/** Set while a `fetch` of the user's own runs, which may copy our answer and add headers to it. */
const outer = new AsyncLocalStorage<{ isPrivate: boolean }>();

/** A copy of `response` that no cache may store, whichever headers the app has set. */
export function asPrivate(response: Response): Response {
	if (response.status === 101) return response;
	const copy = new Response(response.body, response);
	for (const name of response.headers.keys()) if (OUTRANKING.test(name)) copy.headers.delete(name);
	copy.headers.set('cache-control', PRIVATE);
	return copy;
}

/** Like `asPrivate`, for an answer that not even the user's own `fetch` handler may open to caches. */
export function asSecret(response: Response): Response {
	const current = outer.getStore();
	if (current) current.isPrivate = true;
	return asPrivate(response);
}

/** Workers Cache stores a response that has no policy, and its key holds no cookies. */
export function privateByDefault(response: Response): Response {
	if (!app.manifest.workersCache) return response;
	// SvelteKit marks remote answers and page data so. A hook that means pages reaches those too.
	if (response.headers.get('cache-control') === PRIVATE) return asPrivate(response);
	const hasPolicy = POLICY_HEADERS.some((name) => POLICY.test(response.headers.get(name) ?? ''));
	return hasPolicy ? response : asPrivate(response);
}

/** Applies both to what the user's own `fetch` handler answers. */
export async function guardOwnAnswer(answer: () => unknown): Promise<unknown> {
	const current = { isPrivate: false };
	const response = await outer.run(current, answer);
	// Anything else is the runtime's to report.
	if (!(response instanceof Response)) return response;
	return current.isPrivate ? asPrivate(response) : privateByDefault(response);
}
