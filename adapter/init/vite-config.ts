import { PACKAGE } from '../package.ts';
import { Problem } from '../problem.ts';
import { withLineEndsOf } from '../text.ts';
import type { AppPaths } from '../wrangler/source-needs.ts';
import { literal, parse, SPREAD, type Node } from './syntax.ts';

type Edit = [start: number, end: number, text: string];

export interface Switched {
	code: string;
	/** The options of the adapter, as far as they are written as literals. */
	options: Record<string, unknown>;
	/** None, when they are not written as literals. */
	paths: AppPaths | undefined;
	/** The adapter that it had before, if nothing else in the file needs it. */
	previous?: string;
}

const OFFICIAL = '@sveltejs/adapter-cloudflare';
const JSDOC_OPTIONS = new RegExp(`import\\((['"])${OFFICIAL}\\1\\)\\.AdapterOptions\\b`, 'g');
const ADAPTER = /^(@sveltejs\/adapter-|svelte(kit)?-adapter-)/;

/** Makes a Vite config use this adapter, and changes nothing else in it. */
export function switchAdapter(code: string, file: string): Switched {
	const nodes = parse(code, file);
	const imports = nodes.filter(({ type }) => type === 'ImportDeclaration');
	const callOf = (name?: string): Node | undefined =>
		nodes.find(({ type, callee }) => type === 'CallExpression' && name && callee!.name === name);
	const defaultName = ({ specifiers }: Node): string | undefined => specifiers!.find(isDefault)?.local!.name;
	const kit = callOf('sveltekit');
	const given = kit?.arguments![0];
	const paths = kit && pathsIn(given ? literal(given, nodes) : {});

	const adapters = imports.filter(
		(node) => ADAPTER.test(String(node.source!.value)) && callOf(defaultName(node))
	);
	const existing =
		adapters.find(({ source }) => [PACKAGE, OFFICIAL].includes(String(source!.value))) ??
		(adapters.length === 1 ? adapters[0] : undefined);

	if (existing) {
		const name = String(existing.source!.value);
		const call = callOf(defaultName(existing))!;
		const keepsOptions = name === PACKAGE || name === OFFICIAL;
		const options = Object(keepsOptions ? literal(call.arguments![0], nodes) : undefined);
		if (name === PACKAGE) return { code, options, paths };

		const edits = imports
			.filter(({ source }) => source!.value === name)
			.flatMap((node) => repoint(node, code));
		if (!keepsOptions) edits.push([call.callee!.end, call.end, '()']);
		const switched = apply(code, edits).replaceAll(JSDOC_OPTIONS, `import($1${PACKAGE}$1).EdgeOptions`);
		const isStillUsed = [`'${name}'`, `"${name}"`].some((text) => switched.includes(text));
		return { code: switched, options, paths, previous: isStillUsed ? undefined : name };
	}

	if (
		!kit ||
		(given &&
			(given.type !== 'ObjectExpression' || given.properties!.some(({ key }) => key?.name === 'adapter')))
	) {
		throw new Problem(
			`Could not tell where the adapter goes in ${file}. Add these two, and run init again:\n\n  import edge from '${PACKAGE}';\n  sveltekit({ adapter: edge() })\n`
		);
	}

	const space = given && (/^\s*\n\s*/.exec(code.slice(given.start + 1))?.[0] ?? ' ');
	const edits: Edit[] = [
		given
			? [given.start + 1, given.start + 1, `${space}adapter: edge(),`]
			: [kit.end - 1, kit.end - 1, '{ adapter: edge() }'],
		[
			imports.at(-1)?.end ?? 0,
			imports.at(-1)?.end ?? 0,
			withLineEndsOf(code, `\nimport edge from '${PACKAGE}';`)
		]
	];
	return { code: apply(code, edits), options: {}, paths };
}

/** Takes from this package what it has a counterpart of. All else keeps coming from the other adapter. */
function repoint({ source, specifiers = [], importKind, start, end }: Node, code: string): Edit[] {
	const isOptions = ({ imported }: Node): boolean =>
		source!.value === OFFICIAL && imported?.name === 'AdapterOptions';
	const { ours = [], theirs = [] } = Object.groupBy(specifiers, (node) =>
		isDefault(node) || isOptions(node) ? 'ours' : 'theirs'
	);
	if (ours.length === 0) return [];

	if (theirs.length === 0) {
		const renames = ours
			.filter(isOptions)
			.map(({ imported, local }): Edit => [
				imported!.start,
				imported!.end,
				imported!.start === local!.start ? 'EdgeOptions as AdapterOptions' : 'EdgeOptions'
			]);
		return [[source!.start + 1, source!.end - 1, PACKAGE], ...renames];
	}

	const adapter = ours.find(isDefault);
	if (!adapter || importKind === 'type') return [];
	const quote = code[source!.start];
	const line = `import ${adapter.local!.name} from ${quote}${PACKAGE}${quote}${code[end - 1] === ';' ? ';' : ''}\n`;
	const comma = /^\s*,\s*/.exec(code.slice(adapter.end))?.[0] ?? '';
	return [
		[start, start, withLineEndsOf(code, line)],
		[adapter.start, adapter.end + comma.length, '']
	];
}

function isDefault({ type, imported }: Node): boolean {
	return type === 'ImportDefaultSpecifier' || imported?.name === 'default';
}

function pathsIn(options: unknown): AppPaths | undefined {
	if (!options) return undefined;
	// A key that is there and undefined is computed, and so is all that a spread may hold.
	const { appDir, paths } = { appDir: '_app', paths: {}, ...options };
	const { base } = { base: paths && '', ...paths };
	const hasSpread = [options, paths ?? {}].some((object) => SPREAD in Object(object));
	return typeof base === 'string' && typeof appDir === 'string' && !hasSpread ? { base, appDir } : undefined;
}

function apply(code: string, edits: Edit[]): string {
	return edits
		.toSorted(([a], [b]) => b - a)
		.reduce((text, [start, end, addition]) => text.slice(0, start) + addition + text.slice(end), code);
}
