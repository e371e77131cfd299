import { match } from '$app/paths';
import type { CachedRoute } from '../../protocol/build.ts';
import { app } from '../core/app.ts';
import { hrefOf, type RequestUrl } from '../core/request-url.ts';
import { scope } from '../core/scope.ts';
import { ready } from '../kit/server.ts';
import { MAX_REMEMBERED_ROUTES } from './tuning.ts';

export interface Matched {
	route: CachedRoute;
	params: Record<string, unknown>;
}

/** Without `reroute`, a path's route depends on nothing else. */
const remembered = new Map<string, Matched | undefined>();
let patterns: RegExp[] | undefined;

/** A quick test, which spares other routes a second pass through the router. */
export function mayBeCached({ pathname }: RequestUrl): boolean {
	const { base, cachedRoutes, reroutes } = app.manifest;
	patterns ??= cachedRoutes.map(({ pattern }) => new RegExp(pattern));
	const path = pathname.slice(base.length) || '/';
	return reroutes || path.includes('%') || patterns.some((pattern) => pattern.test(path));
}

/** The route that SvelteKit would pick for `page`, if it is a cached one. */
export async function cachedRouteOf(page: RequestUrl): Promise<Matched | undefined> {
	if (app.manifest.reroutes) return scope.run({ ...scope.getStore()!, isMatching: true }, find, page);
	if (remembered.has(page.pathname)) return remembered.get(page.pathname);

	const matched = await find(page);
	if (remembered.size >= MAX_REMEMBERED_ROUTES) remembered.clear();
	remembered.set(page.pathname, matched);
	return matched;
}

async function find(page: RequestUrl): Promise<Matched | undefined> {
	await ready();
	// A matcher that throws is SvelteKit's to report.
	const found: { id: string; params: Matched['params'] } | null = await match(new URL(hrefOf(page))).catch(
		() => null
	);
	const route = app.manifest.cachedRoutes.find(({ id }) => id === found?.id);
	return route && { route, params: found!.params };
}
