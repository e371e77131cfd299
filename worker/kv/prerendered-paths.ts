import { app } from '../app.ts';
import { DATA_SUFFIX } from '../kit/page-wire.ts';

let listed: Set<string> | undefined;
let routes: [RegExp, boolean][] | undefined;

/**
 * What SvelteKit asks, synchronously, before it fetches a path instead of rendering it. A page in KV
 * is told by its route. A wrong yes costs a fetch in process, which then renders the path after all.
 */
export const prerenderedPaths = {
	has(path: string): boolean {
		const { base, prerendered, kv } = app.manifest;
		listed ??= new Set(prerendered);
		routes ??= kv!.routes.map(([pattern, isPrerendered]) => [new RegExp(pattern), isPrerendered]);

		const page = path.slice(base.length).replace(DATA_SUFFIX, '') || '/';
		return listed.has(path) || !!routes.find(([pattern]) => pattern.test(page))?.[1];
	}
};
