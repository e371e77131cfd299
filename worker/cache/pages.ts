// `config.isr`: serves a route's pages, `__data.json` and endpoint from the Cache API.

import type { CachedRoute } from '../../protocol/build.ts';
import { app } from '../core/app.ts';
import { isRead } from '../core/http.ts';
import { asSecret } from '../core/private.ts';
import { searchOf, type RequestUrl, withoutSlash } from '../core/request-url.ts';
import { runToEnd } from '../core/run-to-end.ts';
import { inLoader } from '../core/scope.ts';
import {
	isOwnParameter,
	isRouteResolution,
	pageOf,
	pickHalf,
	successfulData,
	successfulPage
} from '../kit/page-wire.ts';
import { render } from '../kit/server.ts';
import { answerAnonymously } from './anonymous.ts';
import { isDraft, isForcedRenewal } from './bypass-token.ts';
import { cacheKey, cacheTier } from './entries.ts';
import { findOrFill, type Cacheable, type Found } from './fill.ts';
import { pathSubject, tagSubject } from './invalidation/subjects.ts';
import { renew, sinceRenewal } from './renewal.ts';
import { bypass, fromEntry } from './responses.ts';
import { cachedRouteOf, mayBeCached } from './route-of.ts';

const KINDS = {
	page: { accept: 'text/html', judge: successfulPage },
	data: { accept: '*/*', judge: successfulData },
	endpoint: { accept: '*/*', judge: undefined }
};

export function serveCachedPage(request: Request, url: RequestUrl): Promise<Response> | undefined {
	if (url.pathname.startsWith(`${app.manifest.appPath}/`) || isRouteResolution(url)) return undefined;
	const { page, isData } = pageOf(url);
	return mayBeCached(page) && isRead(request) && !inLoader.getStore()
		? serve(request, url, page, isData)
		: undefined;
}

async function serve(
	request: Request,
	url: RequestUrl,
	page: RequestUrl,
	isData: boolean
): Promise<Response> {
	const matched = await cachedRouteOf(page);
	if (!matched) return render(request);
	const { route, params } = matched;

	if (isDraft(request, route)) return asSecret(await own(request, route, 'the visitor has the bypass token'));

	const kind = isData
		? 'data'
		: route.serves === 'both'
			? pickHalf(request.headers.get('accept') ?? '')
			: route.serves;
	if (!kind)
		return own(request, route, 'the accept header does not clearly ask for the page or the endpoint');

	const shared = withListedQuery(url, route);
	if (app.manifest.reroutes && shared.search !== url.search) {
		const same = JSON.stringify(await cachedRouteOf(pageOf(shared).page)) === JSON.stringify(matched);
		if (!same) return own(request, route, 'reroute reads a query parameter that allowQuery does not list');
	}

	const key = cacheKey(url.origin, kind, shared.pathname + shared.search);
	const wanted: Cacheable = {
		id: key,
		cached: { kind: 'route', name: route.id },
		tiers: [cacheTier(key)],
		lifetime: route.expiration === false ? Infinity : route.expiration * 1000,
		subjects: () => subjectsOf(page, route, params),
		make: (context) => answerAnonymously({ url: shared, ...KINDS[kind] }, context)
	};
	const found = await (route.bypassToken
		? findRenewable(request, route, shared, wanted)
		: findOrFill(wanted));
	return 'entry' in found
		? fromEntry(request, found.status, found.entry)
		: own(request, route, found.refused);
}

function findRenewable(
	request: Request,
	route: CachedRoute,
	url: RequestUrl,
	wanted: Cacheable
): Promise<Found> {
	const { origin, pathname, search } = pageOf(url).page;
	const key = cacheKey(origin, 'renewal', withoutSlash(pathname) + search);
	return isForcedRenewal(request, route)
		? runToEnd(renew(key, wanted))
		: findOrFill(sinceRenewal(key, wanted));
}

async function own(request: Request, { id }: CachedRoute, reason: string): Promise<Response> {
	return bypass(await render(request), { kind: 'route', name: id }, reason);
}

function withListedQuery(url: RequestUrl, { allowQuery }: CachedRoute): RequestUrl {
	if (!url.search) return url;
	const params = new URLSearchParams(url.search);
	params.sort();
	return {
		...url,
		search: searchOf([...params].filter(([name]) => allowQuery.includes(name) || isOwnParameter(name)))
	};
}

function subjectsOf(page: RequestUrl, { tags }: CachedRoute, params: Record<string, unknown>): string[] {
	const filled = tags.map((parts) =>
		parts.map((part, n) => (n % 2 ? String(params[part] ?? '') : part)).join('')
	);
	return [pathSubject(page.pathname), ...filled.map(tagSubject)];
}
