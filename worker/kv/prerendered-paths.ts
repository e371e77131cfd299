import { guessPrerendered, type RouteKind } from '../../protocol/kv.ts';
import { app } from '../core/app.ts';

let listed: Set<string> | undefined;
let routes: [RegExp, RouteKind][] | undefined;

/**
 * What SvelteKit asks, synchronously, before it fetches a path instead of rendering it. A page in KV
 * is told by its route, and the manifest lists the few for which the route cannot tell.
 */
export const prerenderedPaths = {
	has(path: string): boolean {
		const { base, prerendered, kv } = app.manifest;
		listed ??= new Set([...prerendered, ...kv!.ambiguous]);
		routes ??= kv!.routes.map(([pattern, kind]) => [new RegExp(pattern), kind]);
		return listed.has(path) || guessPrerendered(path.slice(base.length), routes) === true;
	}
};
