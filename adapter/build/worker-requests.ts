// The requests that the built app needs the Worker for.

import type { Builder } from '@sveltejs/kit';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isSelected } from '../kv/plan.ts';
import { kvOptions, type EdgeOptions } from '../options.ts';
import type { WorkerRequest } from '../wrangler/needs.ts';
import { internalRequests, needsOfSource } from '../wrangler/source-needs.ts';
import type { Inspection } from './inspect.ts';
import { rulePath } from './rule-path.ts';

type Route = Builder['routes'][number];

/** A segment that may be absent. */
const OPTIONAL = /\/(\[\[[^\]/]+\]\]|\[\.\.\.[^\]/]+\])(?=\/|$)/g;
const PARAM = /\[+[^\]]+\]+/g;
const ESCAPE = /\[[xu]\+([0-9a-f]+)\]/g;

export function* workerRequests(
	builder: Builder,
	options: EdgeOptions,
	app: Inspection
): Generator<WorkerRequest> {
	const { appDir, files, paths } = builder.config;
	const { base } = paths;

	const hasRemote =
		app.prerenders.some(({ dynamic }) => dynamic) ||
		needsOfSource(files.src, options, { base, appDir }).requests!.length > 0;
	yield* internalRequests({ base, appDir }, { hasRemote, hasLive: hasRemote && app.definitions.length > 0 });

	for (const route of builder.routes.filter(({ prerender }) => prerender === false)) {
		const { id, api, page } = route;
		const own = pathsOf(route, base, '');
		if (api.methods.length > 0) yield { name: `the endpoint ${id}`, kind: 'route', ...own };
		if (page.methods.length === 0) continue;

		if (page.methods.includes('POST')) yield { name: `the actions of ${id}`, kind: 'route', ...own };
		if (options.fallback !== 'spa') yield { name: `the page ${id}`, kind: 'page', ...own };
		if (hasServerLoad(files.routes, id))
			yield { name: `the server data of ${id}`, kind: 'route', ...pathsOf(route, base, '/__data.json') };
	}

	const pages = kvOptions(options)?.pages ?? false;
	for (const path of [...builder.prerendered.pages.keys(), ...builder.prerendered.assets.keys()]) {
		const below = path.slice(base.length);
		if (below === `/${appDir}/env.js` || !isSelected(below, pages)) continue;
		const rule = rulePath(base + below.replace(/(?<=^\/[^/]+\/).*/, '*'));
		yield { name: 'the pages in KV', kind: 'internal', examples: [rulePath(path)], rule };
	}
}

function pathsOf({ id, pattern }: Route, base: string, ending: string): Omit<WorkerRequest, 'name' | 'kind'> {
	const route = id.replaceAll(/\/\([^/]+\)(?=\/|$)/g, '').replace(/\/$/, '');

	function spell(optional: string, param: string): string {
		const path = route
			.replaceAll(OPTIONAL, optional)
			.replaceAll(PARAM, (text) => (text.match(ESCAPE) ? text : param))
			.replaceAll(ESCAPE, (_, code) => String.fromCodePoint(Number.parseInt(code, 16)));
		return rulePath(base + path + ending);
	}

	const examples = [spell('/x', 'x'), spell('', 'x')];
	return {
		includes: (path) =>
			path.startsWith(base) &&
			path.endsWith(ending) &&
			pattern.test(path.slice(base.length, path.length - ending.length) || '/'),
		examples: ending ? examples : [...examples, ...examples.map((path) => `${path}/`)],
		rule: spell('*', '*')
			.replaceAll(/\*+/g, '*')
			.replace(/^\/\*\/(?=.)/, (start) => (route.match(OPTIONAL) ? '/*' : start))
	};
}

/** SvelteKit does not tell an adapter, so this looks for the files. */
function hasServerLoad(routes: string, id: string): boolean {
	const segments = id.split('/').filter(Boolean);

	for (let depth = segments.length; depth >= 0; depth--) {
		const directory = join(routes, ...segments.slice(0, depth));
		const isPage = depth === segments.length;
		const names = readdirSync(directory).filter(
			(name) => name.startsWith('+layout') || (isPage && name.startsWith('+page'))
		);
		const loads = (name: string): boolean =>
			/\bload\b|export \*/.test(readFileSync(join(directory, name), 'utf8'));

		// Its layouts are not those of its directories.
		const resets = names.some((name) => name.includes('@'));
		if (names.some((name) => /^\+\w+\.server\.\w+$/.test(name) && loads(name))) return true;
		if (resets) return false;
	}
	return false;
}
