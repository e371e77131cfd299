import type { Builder } from '@sveltejs/kit';
import { existsSync } from 'node:fs';
import { extname, isAbsolute } from 'node:path';
import { isCSSRequest, type Plugin, type ResolvedConfig } from 'vite';
import { localSettings } from '../dev/miniflare/local-worker.ts';
import { findOwnWorker } from '../find-module.ts';
import type { EdgeOptions } from '../options.ts';
import { PACKAGE } from '../package.ts';
import { shown } from '../problem.ts';
import { readWranglerFile } from '../wrangler/read.ts';
import { dataSource } from './data.ts';
import { isLoadedByPlugin } from './other-plugins.ts';
import { DEFAULT_RULES, moduleTypeOf, RULES_VARIABLE, type Rule } from './rules.ts';
import { isInSveltePackage } from './svelte-package.ts';
import { needsInstance } from './wasm-usage.ts';
import { compiledSource, initSource, instanceSource } from './wasm.ts';

/** Other plugins leave an id with `raw` alone, whatever its extension. */
const QUERIES = { Text: '?raw', Data: '?bytes&raw', CompiledWasm: '?module' };

/** Vite turns `import source` into `?source`. */
export const COMPILED_WASM = /\?module$|\.wasm\?source$/;

/** Imports of text, data and wasm files, as wrangler's rules give them, and wasm as Vite gives it too. */
export function fileModules(kit: Builder['config'], options: EdgeOptions): Plugin {
	let ownRules: Rule[] = [];
	const warnedExtensions = new Set<string>();

	async function readRules(path?: string, environment?: string): Promise<void> {
		ownRules = (await readWranglerFile(path, environment))?.config.rules ?? [];
		process.env[RULES_VARIABLE] = JSON.stringify(ownRules);
	}

	/** Where Vite has a meaning of its own for a file, the browser and `read()` count on that one. */
	function rulesFor(file: string, importer: string, config: ResolvedConfig): Rule[] {
		if (kit.extensions.some((extension) => file.endsWith(extension))) return [];
		const all = [...ownRules, ...DEFAULT_RULES];
		if (!config.assetsInclude(file) && !isCSSRequest(file) && !/\.(json|[cm]?[jt]sx?)$/.test(file))
			return all;
		if (!existsSync(importer)) return [];
		if (importer.includes('/node_modules/')) return isInSveltePackage(importer) ? [] : all;

		if (importer === findOwnWorker(options, kit, config.root)) return ownRules;

		if (moduleTypeOf(file, ownRules) && !warnedExtensions.has(extname(file))) {
			warnedExtensions.add(extname(file));
			config.logger.warn(unusedRule(file, importer));
		}
		return [];
	}

	return {
		name: `${PACKAGE}:file-modules`,
		enforce: 'pre',
		applyToEnvironment: ({ config }) => config.consumer === 'server',

		configureServer() {
			const { configPath, environment } = localSettings(options);
			return readRules(configPath, environment);
		},

		async buildStart() {
			if (this.environment.mode === 'build') await readRules(options.config);
		},

		resolveId: {
			// A query other than wrangler's asks for Vite's meaning.
			filter: { id: { exclude: [/^\0/, /\?(?!module$)/] } },
			async handler(id, importerId, hookOptions) {
				const importer = importerId?.split('?')[0] ?? '';
				const all = [...ownRules, ...DEFAULT_RULES];
				// The `exports` or `imports` of a package may hide the extension.
				const mayBeMapped = /^[\w@#]/.test(id) && !/:|\.[cm]?[jt]s$/.test(id);
				const isCompiled = id.endsWith('?module');
				const path = id.replace('?module', '');
				if (!mayBeMapped && !moduleTypeOf(id, all) && !moduleTypeOf(path, all)) return;

				const resolved = await this.resolve(path, importerId, hookOptions);
				if (!resolved || resolved.external || !isAbsolute(resolved.id) || resolved.id.includes('?')) return;
				const file = resolved.id;
				const typeBy = (rules: Rule[]) => moduleTypeOf(id, rules) ?? moduleTypeOf(file, rules);
				if (!typeBy(all)) return isCompiled ? undefined : resolved;

				const config = this.environment.getTopLevelConfig();
				const type = file.endsWith('.wasm') ? typeBy(all) : typeBy(rulesFor(file, importer, config));
				if (!type) return;
				if (type !== 'CompiledWasm')
					return (await isLoadedByPlugin(this, file)) ? undefined : file + QUERIES[type];
				if (!isCompiled && file.endsWith('.wasm') && needsInstance(importer, id, file))
					return `${file}?instance`;
				// wrangler finds the file by this import, and uploads it.
				return this.environment.mode === 'build' ? { id: file, external: 'absolute' } : file + QUERIES[type];
			}
		},

		// Vite rewrites `import source`, but not where the path starts with `#`, as `#lib` does.
		transform: {
			filter: { code: /\bimport\s+source\s+\S+\s+from\b/ },
			order: 'post',
			handler(code) {
				for (const node of this.parse(code).body) {
					if (node.type !== 'ImportDeclaration' || node.phase !== 'source') continue;
					// Spaces keep every position, and so the source map.
					code = code.slice(0, node.start) + code.slice(node.start).replace('source', '      ');
				}
				return { code, map: null };
			}
		},

		load: {
			filter: { id: [/\.wasm\?(init|instance)$/, /\?bytes&raw$/, COMPILED_WASM] },
			handler(id) {
				const [file = '', query = ''] = id.split('?');
				if (!isAbsolute(file) || (query === 'module' && !isWasm(file, ownRules))) return;
				const code = sourceOf(file, query, this.environment.mode === 'build');
				return { code, moduleType: 'js', moduleSideEffects: query === 'instance' };
			}
		}
	};
}

function isWasm(file: string, rules: Rule[]): boolean {
	return moduleTypeOf(file, [...rules, ...DEFAULT_RULES]) === 'CompiledWasm';
}

function sourceOf(file: string, query: string, isBuild: boolean): string {
	if (query === 'instance') return instanceSource(file);
	if (query === 'init') return initSource(file);
	if (`?${query}` === QUERIES.Data) return dataSource(file);
	return isBuild ? `export { default } from ${JSON.stringify(`${file}?module`)};` : compiledSource(file);
}

function unusedRule(file: string, importer: string): string {
	return `${shown(importer)} imports ${shown(file)}, which one of the wrangler file's \`rules\` matches. The rule does not apply: outside your own Worker module, a ${extname(file)} file keeps the meaning that Vite gives it. Add \`?raw\` to the import for its text, or pass an asset to \`read()\` for its bytes.`;
}
