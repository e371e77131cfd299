import type { Builder } from '@sveltejs/kit';
import { readFileSync, writeFileSync } from 'node:fs';
import type { KvManifest } from '../../protocol/build.ts';
import { guessPrerendered, type RouteKind } from '../../protocol/kv.ts';

const MARKER = '\0pages in KV';

/**
 * Writes SvelteKit's server. It lists every prerendered path, for `event.fetch` and `reroute`, which
 * would make the Worker grow with the site. So a call stands in for the paths that `moved` to KV.
 * test/worker/kv/files.test.ts pins the text that this replaces.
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

/** What that call needs to know. */
export function describeRoutes(
	{ routes, config }: Builder,
	moved: Set<string>
): Pick<KvManifest, 'routes' | 'ambiguous'> {
	const kinds = (moved.size > 0 ? routes : [])
		.filter(({ page, api }) => page.methods.length + api.methods.length > 0)
		.map(({ id, pattern, prerender }): [RegExp, RouteKind] => [
			pattern,
			prerender !== true ? 'rendered' : /=[\w-]+\]/.test(id) ? 'matched' : 'prerendered'
		]);
	return {
		routes: kinds.map(([pattern, kind]) => [pattern.source, kind]),
		ambiguous: [...moved].filter(
			(path) => guessPrerendered(path.slice(config.paths.base.length), kinds) === undefined
		)
	};
}
