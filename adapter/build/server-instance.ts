import type { Builder } from '@sveltejs/kit';
import { readFileSync, writeFileSync } from 'node:fs';

const MARKER = '\0pages in KV';

/**
 * Writes SvelteKit's server. It lists every prerendered path, for `event.fetch` and `reroute`, which
 * would make the Worker grow with the site. So a call stands in for the paths that `moved` to KV.
 * test/kv.test.ts pins the text that this replaces.
 */
export function writeServerInstance(
	builder: Builder,
	file: string,
	moved: Set<string>,
	kvChunk: string
): void {
	if (moved.size === 0) return builder.generateServerInstance(file);

	const { prerendered } = builder;
	const all = prerendered.paths;
	prerendered.paths = [MARKER];
	builder.generateServerInstance(file);
	prerendered.paths = all;

	const parts = readFileSync(file, 'utf8').split(`new Set(${JSON.stringify([MARKER])})`);
	if (parts.length !== 2) {
		builder.log.warn('This version of SvelteKit puts the path of every page in KV into the Worker.');
		return builder.generateServerInstance(file);
	}
	writeFileSync(
		file,
		`import { prerenderedPaths } from ${JSON.stringify(kvChunk)};\n${parts.join('prerenderedPaths')}`
	);
}

/** The routes in SvelteKit's order, up to the last that is prerendered, each with whether it is. */
export function routeOrder({ routes }: Builder): [pattern: string, isPrerendered: boolean][] {
	const last = routes.findLastIndex(({ prerender }) => prerender === true);
	return routes
		.slice(0, last + 1)
		.filter(({ page, api }) => page.methods.length + api.methods.length > 0)
		.map(({ pattern, prerender }) => [pattern.source, prerender === true]);
}
