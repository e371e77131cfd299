// SvelteKit drops the body of a `prerender()` function that is not dynamic, and leaves what it imported.
// That may be a package such as sharp, which workerd cannot even load.

import type { Builder } from '@sveltejs/kit';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { isAbsolute, join } from 'node:path';
import { build, parseSync, type ESTree, type Rolldown } from 'vite';
import { posix } from '../package.ts';
import { shown } from '../problem.ts';
import { children, evaluated, writtenBy, type Node } from '../syntax.ts';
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
		// What leads to no export runs only as the module loads, and stays for the effects that it may have.
		const doubt = uses.some(isExport) ? imports.find(keepsBodies) : imports[0];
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

/** The statements that use an import, or use what those declare or set, and so on. */
function usesOf(specifier: string, { body }: ESTree.Program): Node[] {
	const mentions = new Map(body.map((node) => [node, new Set(variables(node))]));
	const uses = new Set<Node>(body.filter((node) => 'source' in node && node.source?.value === specifier));

	for (const use of uses) {
		const names = definedBy(use);
		for (const [node, mentioned] of mentions) if (names.some((name) => mentioned.has(name))) uses.add(node);
	}
	return [...uses].filter(({ type }) => type !== 'ImportDeclaration');
}

function isExport({ type }: Node): boolean {
	return type.startsWith('Export');
}

function definedBy(statement: Node): string[] {
	const targets = [...evaluated(statement)].flatMap(
		(node) => ('id' in node ? node.id : writtenBy(node)) ?? []
	);
	return [...localNames(statement), ...targets.flatMap(variables)];
}

/** The names in `node`, without those of properties. */
function variables(node: Node): string[] {
	if (node.type === 'Identifier') return [node.name];
	if (node.type === 'MemberExpression' && !node.computed) return variables(node.object);
	if (node.type === 'Property' && !node.computed) return variables(node.value);
	return children(node).flatMap(variables);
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
