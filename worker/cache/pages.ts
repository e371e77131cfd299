// `config.isr`: serves a route's pages, `__data.json` and endpoint from the Cache API.

import { match } from '$app/paths';
import type { CachedRoute } from '../../protocol/build.ts';
import { app, ready, render } from '../app.ts';
import { isRead, withHeader } from '../http.ts';
import {
	isOwnParameter,
	isRouteResolution,
	pageOf,
	pickHalf,
	successfulData,
	successfulPage
} from '../kit/page-wire.ts';
import { pathSubject, tagSubject } from '../revalidate/subjects.ts';
import { scope } from '../scope.ts';
import { isDraft, isForcedRenewal } from './bypass-token.ts';
import { bypass, fromEntry } from './answer.ts';
import { cacheKey } from './entries.ts';
import { ALWAYS_VALID, findOrFill, refill, type Cacheable } from './fill.ts';

type Match = { id: string; params: Record<string, unknown> } | null;

const KINDS = {
	page: { accept: 'text/html', judge: successfulPage },
	data: { accept: '*/*', judge: successfulData },
	endpoint: { accept: '*/*', judge: undefined }
};

let routes: Map<string, CachedRoute> | undefined;
let patterns: RegExp[] | undefined;

export function serveCachedPage(request: Request, url: URL): Promise<Response> | undefined {
	if (!isRead(request) || url.pathname.startsWith(`${app.manifest.appPath}/`) || isRouteResolution(url))
		return undefined;
	const { page, isData } = pageOf(url);
	return mayBeCached(page) ? serve(request, url, page, isData) : undefined;
}

/** Spares other routes a second pass through the router. */
function mayBeCached({ pathname }: URL): boolean {
	const { base, cachedRoutes, reroutes } = app.manifest;
	patterns ??= cachedRoutes.map(({ pattern }) => new RegExp(pattern));
	const path = pathname.slice(base.length) || '/';
	return reroutes || path.includes('%') || patterns.some((pattern) => pattern.test(path));
}

async function serve(request: Request, url: URL, page: URL, isData: boolean): Promise<Response> {
	await ready();
	const matched = await routeOf(page);
	routes ??= new Map(app.manifest.cachedRoutes.map((route) => [route.id, route]));
	const route = matched && routes.get(matched.id);
	if (!route) return render(request);

	const own = async (reason: string): Promise<Response> =>
		bypass(await render(request), `The route ${route.id}`, reason);
	if (isDraft(request, route)) {
		return withHeader(await own('the visitor has the bypass token'), 'cache-control', 'private, no-store');
	}

	const kind = isData
		? 'data'
		: route.serves === 'both'
			? pickHalf(request.headers.get('accept') ?? '')
			: route.serves;
	if (!kind) return own('the accept header does not clearly ask for the page or the endpoint');

	const shared = withListedQuery(url, route);
	if (app.manifest.reroutes && shared.search !== url.search) {
		const same = JSON.stringify(await routeOf(pageOf(shared).page)) === JSON.stringify(matched);
		if (!same) return own('reroute reads a query parameter that allowQuery does not list');
	}

	const wanted: Cacheable = {
		...KINDS[kind],
		key: cacheKey(url.origin, kind, shared.pathname + shared.search),
		url: shared,
		lifetime: route.expiration === false ? Infinity : route.expiration * 1000,
		validity: app.validityOf?.(url.origin, () => subjectsOf(page, route, matched.params)) ?? ALWAYS_VALID
	};
	const found = await (isForcedRenewal(request, route) ? refill(wanted) : findOrFill(wanted));
	return 'entry' in found ? fromEntry(request, found.status, found.entry) : own(found.refused);
}

/** A matcher that throws is SvelteKit's to report. */
function routeOf(page: URL): Promise<Match> {
	const matching = app.manifest.reroutes
		? scope.run({ ...scope.getStore()!, isMatching: true }, () => match(page))
		: match(page);
	return (matching as Promise<Match>).catch(() => null);
}

function withListedQuery(url: URL, { allowQuery }: CachedRoute): URL {
	if (!url.search) return url;
	const kept = new URLSearchParams(
		[...url.searchParams].filter(([name]) => allowQuery.includes(name) || isOwnParameter(name))
	);
	kept.sort();
	return Object.assign(new URL(url), { search: String(kept) });
}

function subjectsOf(page: URL, { tags }: CachedRoute, params: Record<string, unknown>): string[] {
	const filled = tags.map((parts) =>
		parts.map((part, n) => (n % 2 ? String(params[part] ?? '') : part)).join('')
	);
	return [pathSubject(page.pathname), ...filled.map(tagSubject)];
}
