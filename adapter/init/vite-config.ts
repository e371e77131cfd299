import { parseAst } from 'vite';
import { PACKAGE } from '../package.ts';
import { Problem } from '../problem.ts';
import { withLineEndsOf } from '../text.ts';

/** As much of an ESTree node as this file reads. */
interface Node {
	type: string;
	start: number;
	end: number;
	name?: string;
	value?: unknown;
	key?: Node;
	callee?: Node;
	source?: Node;
	local?: Node;
	specifiers?: Node[];
	arguments?: Node[];
	properties?: Node[];
}

type Edit = [start: number, end: number, text: string];

export interface Switched {
	code: string;
	/** The options of the adapter, as far as they are written as literals. */
	options: Record<string, unknown>;
	/** The adapter that it had before. */
	previous?: string;
}

const OFFICIAL = '@sveltejs/adapter-cloudflare';
const ADAPTER = /^(@sveltejs\/adapter-|svelte(kit)?-adapter-)/;

/** Makes a Vite config use this adapter, and changes nothing else in it. */
export function switchAdapter(code: string, file: string): Switched {
	const nodes = parse(code, file);
	const imports = nodes.filter(({ type }) => type === 'ImportDeclaration');
	const callOf = (name?: string): Node | undefined =>
		nodes.find(({ type, callee }) => type === 'CallExpression' && name && callee!.name === name);
	const defaultName = ({ specifiers }: Node): string | undefined =>
		specifiers!.find(({ type }) => type === 'ImportDefaultSpecifier')?.local!.name;

	const adapters = imports.filter(
		(node) => ADAPTER.test(String(node.source!.value)) && callOf(defaultName(node))
	);
	const existing =
		adapters.find(({ source }) => [PACKAGE, OFFICIAL].includes(String(source!.value))) ??
		(adapters.length === 1 ? adapters[0] : undefined);

	if (existing) {
		const { value, start, end } = existing.source!;
		const call = callOf(defaultName(existing))!;
		const keepsOptions = value === PACKAGE || value === OFFICIAL;
		const edits: Edit[] = [[start + 1, end - 1, PACKAGE]];
		if (!keepsOptions) edits.push([call.callee!.end, call.end, '()']);

		const options = keepsOptions ? literal(call.arguments![0]) : undefined;
		return {
			code: apply(code, edits),
			options: Object(options),
			previous: value === PACKAGE ? undefined : String(value)
		};
	}

	const kit = callOf('sveltekit');
	const given = kit?.arguments![0];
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
	return { code: apply(code, edits), options: {} };
}

function parse(code: string, file: string): Node[] {
	try {
		return [...walk(parseAst(code, { lang: 'ts' }))];
	} catch (error) {
		throw new Problem(`${file} cannot be read. ${(error as Error).message}`);
	}
}

function* walk(value: unknown): Generator<Node> {
	if (typeof value !== 'object' || value === null) return;
	if ('type' in value) yield value as Node;
	for (const child of Object.values(value)) yield* walk(child);
}

function literal(node: Node | undefined): unknown {
	if (node?.type !== 'ObjectExpression') return node?.type === 'Literal' ? node.value : undefined;
	return Object.fromEntries(
		node.properties!.map(({ key, value }) => [key?.name ?? key?.value, literal(value as Node)])
	);
}

function apply(code: string, edits: Edit[]): string {
	return edits
		.toSorted(([a], [b]) => b - a)
		.reduce((text, [start, end, addition]) => text.slice(0, start) + addition + text.slice(end), code);
}
