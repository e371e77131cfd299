import type { Builder } from '@sveltejs/kit';
import { createRequire } from 'node:module';
import type { Manifest } from '../../protocol/build.ts';
import { PACKAGE } from '../package.ts';
import { shown } from '../problem.ts';
import type { Inspection } from './inspect.ts';

export interface Result {
	manifest: Manifest;
	app: Inspection;
	main: string | undefined;
	assets: number;
	pagesInKv: number;
	frontEnd: string | undefined;
}

interface Esbuild {
	build(options: object): Promise<{ outputFiles: { contents: Uint8Array }[] }>;
}

const LIMIT_MIB = 64;
const MAX_NAMES = 6;

/** Says where each part of the app is served from. */
export async function summarise(
	builder: Builder,
	{ manifest, app, main, assets, pagesInKv, frontEnd }: Result
): Promise<void> {
	const cached = manifest.cachedRoutes.map(({ id }) => id);
	const rendered = builder.routes
		.filter(
			({ id, prerender, page, api }) =>
				prerender !== true && !cached.includes(id) && page.methods.length + api.methods.length > 0
		)
		.map(({ id }) => id);

	const rows = {
		Static: `${count(assets, 'file')}; ${count(builder.prerendered.pages.size, 'page')} prerendered`,
		'In KV':
			manifest.kv &&
			`hashed files and ${count(pagesInKv, 'prerendered file')}${manifest.kv.cache ? ', and cached entries' : ''}. Run \`npx ${PACKAGE} upload\` before you deploy`,
		Private: names(Object.keys(manifest.sealed).map((file) => file.split('/').at(-1)!)),
		Cached: names([...cached, ...manifest.dynamicPrerenders.map((id) => `${id.split('/')[1]}()`)]),
		Memos: names(manifest.memos),
		Live: names(app.definitions.map(({ name }) => name)),
		'Per request': main && names(rendered),
		'Front end': frontEnd && shown(frontEnd),
		Worker: main ? await describeSize(main) : 'none'
	};
	const lines = Object.entries(rows).flatMap(([label, text]) => (text ? `${label.padEnd(13)}${text}` : []));
	builder.log.info(lines.join('\n'));
}

/** Bundles the Worker with wrangler's own bundler, which takes a fraction of the time of a dry run. */
async function describeSize(main: string): Promise<string> {
	try {
		const esbuild: Esbuild = createRequire(createRequire(import.meta.url).resolve('wrangler'))('esbuild');
		const { outputFiles } = await esbuild.build({
			entryPoints: [main],
			outdir: '.',
			bundle: true,
			write: false,
			format: 'esm',
			platform: 'node',
			conditions: ['workerd', 'worker', 'browser'],
			external: ['cloudflare:*'],
			loader: { '.wasm': 'copy', '.bin': 'copy', '.html': 'copy', '.sql': 'copy' },
			keepNames: true,
			logLevel: 'silent'
		});
		const kib = outputFiles.reduce((sum, { contents }) => sum + contents.length, 0) / 1024;
		const share = ((kib / 1024 / LIMIT_MIB) * 100).toFixed(1);
		return `about ${Math.round(kib).toLocaleString('en')} KiB, ${share}% of the ${LIMIT_MIB} MiB that the Free and Paid plans allow`;
	} catch {
		return 'run `npx wrangler deploy --dry-run` for its size';
	}
}

function names(all: string[]): string {
	const more = all.length > MAX_NAMES ? ` and ${all.length - MAX_NAMES} more` : '';
	return all.slice(0, MAX_NAMES).join(', ') + more;
}

function count(n: number, thing: string): string {
	return `${n.toLocaleString('en')} ${thing}${n === 1 ? '' : 's'}`;
}
