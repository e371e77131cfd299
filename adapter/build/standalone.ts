import type { Builder } from '@sveltejs/kit';
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { BACKEND_META, CARRIED_LIST, RESULT_EXTENSION } from '../../protocol/standalone.ts';
import type { StandaloneOptions } from '../options.ts';
import { Problem } from '../problem.ts';

/** Writes the static front end to `staged`. Call it after the Worker's assets are staged. */
export async function stageStandalone(
	builder: Builder,
	{ backend, fallback }: Required<StandaloneOptions>,
	staged: string,
	secrets: string[]
): Promise<void> {
	const { paths, appDir, router } = builder.config;
	if (router.resolution === 'server') {
		throw new Problem(
			"A standalone front end has no server to resolve its routes. Set SvelteKit's `router.resolution` to 'client'."
		);
	}

	mkdirSync(staged, { recursive: true });
	// Public variables keep the values that they have now, since no Worker serves them.
	builder.generateEnvModule();
	builder.writeClient(staged);
	for (const file of secrets) rmSync(join(staged, file));
	builder.writePrerendered(staged);
	await builder.generateFallback(join(staged, fallback));

	const results = `${paths.base}/${appDir}/remote/`;
	const carried = builder.prerendered.paths.filter(
		(path) => path.startsWith(results) || path.endsWith('__data.json')
	);
	for (const path of carried.filter((each) => each.startsWith(results))) {
		const file = join(staged, path.slice(paths.base.length));
		renameSync(file, file + RESULT_EXTENSION);
	}
	const list = join(staged, appDir, CARRIED_LIST);
	mkdirSync(dirname(list), { recursive: true });
	writeFileSync(list, JSON.stringify(carried));

	const pages = [...builder.prerendered.pages.values()].map(({ file }) => file);
	for (const file of new Set([...pages, fallback])) markPage(join(staged, file), backend);
}

function markPage(file: string, backend: string): void {
	const meta = `<meta name="${BACKEND_META}" content="${backend.replaceAll(/["&]/g, (char) => `&#${char.charCodeAt(0)};`)}">`;
	writeFileSync(
		file,
		readFileSync(file, 'utf8').replace(/<\/head>|$/i, (end) => meta + end)
	);
}
