// Bundles what must run in workerd under `vite dev`: the live object, and the user's own classes.

import { readFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseAst, type DevEnvironment, type Rolldown } from 'vite';
import { LIVE_CLASS, type Manifest } from '../../protocol/build.ts';
import type { Module } from '../local/local-worker.ts';
import { WASM } from '../node/stand-in.ts';
import { ownModule, PACKAGE, posix } from '../package.ts';

export interface Sources {
	manifest: Manifest;
	ownWorker: string | undefined;
	hooks: string | undefined;
}

export interface Bundle {
	modules: Module[];
	exports: string[];
	/** All that went into it. */
	files: Set<string>;
}

const ENTRY = '\0edge-dev-entry';

export async function bundle(ssr: DevEnvironment, sources: Sources): Promise<Bundle> {
	const { rolldown }: typeof Rolldown = await import(
		pathToFileURL(createRequire(import.meta.resolve('vite')).resolve('rolldown')).href
	);
	const wasm: string[] = [];
	const { ownWorker, hooks } = sources;
	const needsOwn = ownWorker !== undefined && hasNamedExports(await transformed(ssr, ownWorker));
	const code = entry(needsOwn ? sources : { ...sources, ownWorker: undefined, hooks: undefined });

	const build = await rolldown({
		input: ENTRY,
		platform: 'neutral',
		resolve: {
			conditionNames: ['workerd', 'worker', 'browser', 'import', 'default'],
			mainFields: ['browser', 'module', 'main']
		},
		transform: {
			define: {
				'import.meta.env': JSON.stringify({ ...ssr.config.env, SSR: true }),
				'process.env.NODE_ENV': '"development"'
			}
		},
		logLevel: 'silent',
		plugins: [throughVite(ssr, code, wasm)]
	});
	try {
		const [chunk] = (await build.generate({ codeSplitting: false, keepNames: true, banner: REQUIRE })).output;
		const binaries = wasm.map((file, n): Module => ({
			type: 'CompiledWasm',
			name: `${n}.wasm`,
			contents: readFileSync(file)
		}));
		return {
			modules: [{ type: 'ESModule', name: 'worker.js', contents: chunk.code }, ...binaries],
			exports: chunk.exports.filter((name) => name !== 'default'),
			files: new Set([...(await build.watchFiles), ...wasm, ownWorker ?? '', hooks ?? ''].map(posix))
		};
	} finally {
		await build.close();
	}
}

/** For CommonJS packages that require a module of Node's. */
const REQUIRE = 'const require = (id) => process.getBuiltinModule(id);';

function entry({ manifest, ownWorker, hooks }: Sources): string {
	const runtime = JSON.stringify(ownModule('worker/dev/runtime.js'));
	const importHooks = hooks ? `import(${JSON.stringify(hooks)})` : '({})';
	return [
		`import { start } from ${runtime};`,
		`export { ${LIVE_CLASS} } from ${runtime};`,
		ownWorker ? `export * from ${JSON.stringify(ownWorker)};` : '',
		`export default start(${JSON.stringify(manifest)}, async () => ${importHooks});`
	].join('\n');
}

function hasNamedExports(code: string): boolean {
	return parseAst(code).body.some(
		(node) =>
			node.type === 'ExportAllDeclaration' ||
			(node.type === 'ExportNamedDeclaration' && (node.declaration || node.specifiers.length > 0))
	);
}

/**
 * Takes each module from Vite, with the app's aliases and plugins applied. Vite turns the imports
 * that it handles into URLs. The packages that it leaves to Node are resolved here, for workerd.
 */
function throughVite(ssr: DevEnvironment, entryCode: string, wasm: string[]): Rolldown.Plugin {
	const fromVite = new Set<string>();

	function binary(file: string): Rolldown.ResolveIdResult {
		if (!wasm.includes(file)) wasm.push(file);
		return { id: `./${wasm.indexOf(file)}.wasm`, external: 'absolute' };
	}

	return {
		name: `${PACKAGE}:through-vite`,

		async resolveId(source, importer = ENTRY) {
			if (source === ENTRY) return source;
			// A stand-in for Node names the real module in its query.
			const id = /[?&](cloudflare:[\w-]+)/.exec(source)?.[1] ?? source;
			if (id.startsWith('cloudflare:') || isBuiltin(id)) return { id, external: true };

			if (importer === ENTRY || (fromVite.has(importer) && id.startsWith('/'))) {
				const url = id.replace(/^\/@id\//, '').replace('__x00__', '\0');
				const file = (await ssr.moduleGraph.ensureEntryFromUrl(url)).id!;
				fromVite.add(file);
				return WASM.test(file) ? binary(file) : file;
			}
			if (WASM.test(id)) return binary((await this.resolve(id.replace(WASM, '.wasm'), importer))?.id ?? id);
			// A virtual module has no folder to look for packages from.
			return importer.startsWith('\0') ? this.resolve(id, join(ssr.config.root, 'index.js')) : null;
		},

		async load(id) {
			if (id !== ENTRY && !fromVite.has(id)) return null;
			if (id !== ENTRY) this.addWatchFile(id.split('?')[0]!);
			return { code: id === ENTRY ? entryCode : await transformed(ssr, id), moduleType: 'js' };
		}
	};
}

async function transformed({ moduleGraph, pluginContainer }: DevEnvironment, id: string): Promise<string> {
	if (!moduleGraph.getModuleById(id)) await moduleGraph.ensureEntryFromUrl(id);
	const loaded = (await pluginContainer.load(id)) ?? readFileSync(id.split('?')[0]!, 'utf8');
	return (await pluginContainer.transform(typeof loaded === 'string' ? loaded : loaded.code, id)).code;
}
