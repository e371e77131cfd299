// Reads a Vite config without running it.

import { parseAst } from 'vite';
import { Problem } from '../problem.ts';

/** As much of an ESTree node as `init` reads. */
export interface Node {
	type: string;
	start: number;
	end: number;
	name?: string;
	value?: unknown;
	importKind?: string;
	key?: Node;
	callee?: Node;
	source?: Node;
	local?: Node;
	imported?: Node;
	id?: Node;
	init?: Node;
	expression?: Node;
	specifiers?: Node[];
	arguments?: Node[];
	properties?: Node[];
	quasis?: { value: { cooked: string } }[];
}

/** The key that stands for `...other` in an object. */
export const SPREAD = '...';

/** Every node of the file. */
export function parse(code: string, file: string): Node[] {
	try {
		return [...walk(parseAst(code, { lang: 'ts' }))];
	} catch (error) {
		throw new Problem(`${file} cannot be read. ${(error as Error).message}`);
	}
}

/** The value of an expression, with `undefined` for each part that only running it would tell. */
export function literal(node: Node | undefined, nodes: Node[]): unknown {
	switch (node?.type) {
		case 'Literal':
			return node.value;
		case 'TemplateLiteral':
			return node.quasis!.length === 1 ? node.quasis![0]!.value.cooked : undefined;
		case 'TSAsExpression':
		case 'TSSatisfiesExpression':
		case 'ParenthesizedExpression':
			return literal(node.expression, nodes);
		case 'ObjectExpression':
			return Object.fromEntries(
				node.properties!.map(({ key, value }) => [
					key?.name ?? key?.value ?? SPREAD,
					literal(value as Node, nodes)
				])
			);
		case 'Identifier': {
			const [variable, ...namesakes] = nodes.filter(
				({ type, id }) => type === 'VariableDeclarator' && id!.name === node.name
			);
			// Without it among the nodes, a variable that refers to itself ends the search.
			const rest = nodes.filter((other) => other !== variable);
			return namesakes.length === 0 ? literal(variable?.init, rest) : undefined;
		}
		default:
			return undefined;
	}
}

function* walk(value: unknown): Generator<Node> {
	if (typeof value !== 'object' || value === null) return;
	if ('type' in value) yield value as Node;
	for (const child of Object.values(value)) yield* walk(child);
}
