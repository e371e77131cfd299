// SvelteKit drops the body of a `prerender()` function that is not dynamic, and leaves what it imported.
// That may be a package such as sharp, which workerd cannot even load.

import type { Builder } from '@sveltejs/kit';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { isAbsolute, join } from 'node:path';
import { build, parseSync, type ESTree, type Rolldown } from 'vite';
import { posix } from '../package.ts';
import { shown } from '../problem.ts';
import { children, type Node } from '../syntax.ts';
import { CHUNKS, type BundleInfo, type RemoteImport } from '../vite/bundle-info.ts';
import type { Inspection } from './inspect.ts';
import { listFiles } from './project.ts';

/** Where the Worker enters the server's code. SvelteKit's `manifest.js` leaves out prerendered routes. */
const ENTRIES = ['index.js', 'manifest.js', 'env.js', 'instrumentation.server.js', ...Object.values(CHUNKS)];

/** Once in each body that SvelteKit has replaced. test/adapter/prerender/prerendering.test.ts pins it. */
const DROPPED_BODY = '/e/kit/remote_prerender_not_dynamic';

/** Takes out of the built server each import that only such functions used, and warns where that is not sure. */
export async function dropBuildOnlyImports(
	builder: Builder,
	bundleInfo: BundleInfo,
	app: Inspection
): Promise<void> {
	const buildOnly = Map.groupBy(
		app.prerenders.filter(({ dynamic }) => !dynamic),
		({ id }) => id.split('/')[0]
	);
	const suspects = bundleInfo.remoteImports.filter(({ hash }) => buildOnly.has(hash));
	if (suspects.length === 0) return;

	const directory = builder.getServerDirectory();
	const programs = await reachableCode(directory, [...ENTRIES, ...app.definitions.map(({ chunk }) => chunk)]);
	const unused = new Set<string>();

	/** SvelteKit misses a function whose variable has another name than its export, as in a minified build. */
	const keepsBodies = ({ hash, chunk }: RemoteImport): boolean =>
		readFileSync(join(directory, chunk), 'utf8').split(DROPPED_BODY).length - 1 < buildOnly.get(hash)!.length;

	for (const [specifier, imports] of Map.groupBy(suspects, (suspect) => suspect.specifier)) {
		const uses = programs.flatMap((program) => usesOf(specifier, program));
		const doubt = uses.every(({ isIdle }) => isIdle) ? imports[0] : imports.find(keepsBodies);
		if (uses.length === 0 && !imports[0]!.isBare) unused.add(specifier);
		else if (doubt && !isBuiltin(specifier)) builder.log.warn(warning(doubt));
	}
	for (const file of unused.size > 0 ? listFiles(directory) : [])
		if (file.endsWith('.js')) removeImports(join(directory, file), unused);
}

function warning({ importer, specifier }: RemoteImport): string {
	const name = JSON.stringify(specifier);
	return `${shown(importer)} imports ${name}, which may be only for a prerender() function. The build cannot be sure, so the Worker will load it. If only the build needs it, move all use of it into that function, with \`await import(${name})\`.`;
}

/** The server's code as tree shaking leaves it, when no import from outside counts as having effects. */
async function reachableCode(directory: string, entries: string[]): Promise<ESTree.Program[]> {
	const isInside = (id: string): boolean =>
		id.startsWith('.') || (isAbsolute(id) && posix(id).startsWith(posix(directory)));

	const { output } = (await build({
		configFile: false,
		logLevel: 'silent',
		publicDir: false,
		build: {
			write: false,
			ssr: true,
			target: 'esnext',
			rolldownOptions: {
				input: [...new Set(entries)].map((file) => join(directory, file)).filter(existsSync),
				external: (id) => !isInside(id) || !id.endsWith('.js'),
				makeAbsoluteExternalsRelative: false,
				treeshake: { moduleSideEffects: 'no-external' }
			}
		}
	})) as Rolldown.RolldownOutput;
	return output.flatMap((chunk) => (chunk.type === 'chunk' ? [parse(chunk.code)] : []));
}

/** The statements that use an import. An idle one stays only for the effects that it may have: nothing takes its result. */
function usesOf(specifier: string, { body }: ESTree.Program): { isIdle: boolean }[] {
	const isFrom = (node: Node): boolean => 'source' in node && Object(node.source).value === specifier;
	const mentioning = (names: string[]): Node[] =>
		names.length > 0 ? body.filter((node) => identifiers(node).some((name) => names.includes(name))) : [];

	function isIdle(node: Node): boolean {
		if (node.type !== 'VariableDeclaration') return node.type === 'ExpressionStatement';
		return mentioning(node.declarations.flatMap(({ id }) => identifiers(id))).every((user) => user === node);
	}

	const imports = body.filter(isFrom);
	return [...imports, ...mentioning(imports.flatMap(localNames))]
		.filter(({ type }) => type !== 'ImportDeclaration')
		.map((node) => ({ isIdle: isIdle(node) }));
}

function identifiers(node: Node): string[] {
	return node.type === 'Identifier' ? [node.name] : children(node).flatMap(identifiers);
}

function removeImports(file: string, specifiers: Set<string>): void {
	let code = readFileSync(file, 'utf8');
	if (![...specifiers].some((specifier) => code.includes(specifier))) return;

	for (const node of parse(code).body.toReversed()) {
		if (node.type !== 'ImportDeclaration' || !specifiers.has(node.source.value)) continue;
		// Code that nothing reaches may still name them. The line stays, for the source map.
		const names = localNames(node);
		code = code.slice(0, node.start) + (names.length > 0 ? `var ${names};` : '') + code.slice(node.end);
	}
	writeFileSync(file, code);
}

function localNames(node: Node): string[] {
	return node.type === 'ImportDeclaration' ? node.specifiers.map(({ local }) => local.name) : [];
}

function parse(code: string): ESTree.Program {
	return parseSync('chunk.js', code, { sourceType: 'module' }).program;
}
