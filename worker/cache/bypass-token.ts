// `bypassToken`, under the names that adapter-vercel gives it.

import type { CachedRoute } from '../../protocol/build.ts';

export function isDraft(request: Request, { bypassToken }: CachedRoute): boolean {
	if (!bypassToken) return false;
	const cookie = /(?:^|;)\s*__prerender_bypass=([^;]*)/.exec(request.headers.get('cookie') ?? '')?.[1];
	return matches(cookie, bypassToken) || matches(cookie, encodeURIComponent(bypassToken));
}

export function isForcedRenewal(request: Request, { bypassToken }: CachedRoute): boolean {
	return !!bypassToken && matches(request.headers.get('x-prerender-revalidate'), bypassToken);
}

function matches(given: string | null | undefined, token: string): boolean {
	const encoder = new TextEncoder();
	const [a, b] = [encoder.encode(given ?? ''), encoder.encode(token)];
	return a.length === b.length && crypto.subtle.timingSafeEqual(a, b);
}
