import { match } from '$app/paths';
import type { CachedRoute } from '../../protocol/build.ts';
import { app, ready } from '../core/app.ts';
import { hrefOf, type Place } from '../core/request-url.ts';
import { scope } from '../core/scope.ts';

export interface Matched {
	route: CachedRoute;
	params: Record<string, unknown>;
}

const MAX_REMEMBERED = 1000;

/** Without `reroute`, a path's route depends on nothing else. */
const remembered = new Map<string, Matched | undefined>();
let patterns: RegExp[] | undefined;

/** A quick test, which spares other routes a second pass through the router. */
export function mayBeCached({ pathname }: Place): boolean {
	const { base, cachedRoutes, reroutes } = app.manifest;
	patterns ??= cachedRoutes.map(({ pattern }) => new RegExp(pattern));
	const path = pathname.slice(base.length) || '/';
	return reroutes || path.includes('%') || patterns.some((pattern) => pattern.test(path));
}

/** The route that SvelteKit would pick for `page`, if it is a cached one. */
export async function cachedRouteOf(page: Place): Promise<Matched | undefined> {
	if (app.manifest.reroutes) return scope.run({ ...scope.getStore()!, isMatching: true }, find, page);
	if (remembered.has(page.pathname)) return remembered.get(page.pathname);

	const matched = await find(page);
	if (remembered.size >= MAX_REMEMBERED) remembered.clear();
	remembered.set(page.pathname, matched);
	return matched;
}

async function find(page: Place): Promise<Matched | undefined> {
	await ready();
	// A matcher that throws is SvelteKit's to report.
	const found: { id: string; params: Matched['params'] } | null = await match(new URL(hrefOf(page))).catch(
		() => null
	);
	const route = app.manifest.cachedRoutes.find(({ id }) => id === found?.id);
	return route && { route, params: found!.params };
}
