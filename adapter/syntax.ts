// Questions about a module's syntax tree.

import type { ESTree } from 'vite';

export type Node = ESTree.Node;

export function children(node: Node): Node[] {
	return Object.entries(node)
		.flatMap(([key, value]) => (key === 'parent' ? [] : value))
		.filter((child) => typeof child?.type === 'string');
}

export function isFunction({ type }: Node): boolean {
	return type.includes('Function');
}

/** `node` and all below it that runs when it does, which leaves out what is inside functions. */
export function* evaluated(node: Node): Generator<Node> {
	yield node;
	if (!isFunction(node)) for (const child of children(node)) yield* evaluated(child);
}

/** The values in an array or object literal. */
export function membersOf(node: Node): Node[] | undefined {
	if (node.type === 'SpreadElement') return [node.argument];
	if (node.type === 'ArrayExpression') return node.elements.filter((element) => !!element);
	if (node.type !== 'ObjectExpression') return undefined;
	return node.properties.flatMap((member): Node[] =>
		member.type === 'SpreadElement' ? [member] : member.shorthand ? [] : [member.value]
	);
}

export function contains(node: Node, types: Set<string>): boolean {
	return [...evaluated(node)].some(({ type }) => types.has(type));
}

/** The name of the method that `node` calls, or ''. */
export function methodOf(node: Node): string {
	const callee = node.type === 'CallExpression' && node.callee;
	return callee && callee.type === 'MemberExpression' && callee.property.type === 'Identifier'
		? callee.property.name
		: '';
}

/** The variable or property that `node` sets, or the method by which it adds to a list. */
export function writtenBy(node: Node): Node | undefined {
	if (node.type === 'AssignmentExpression') return node.left;
	if (node.type === 'UpdateExpression') return node.argument;
	return node.type === 'CallExpression' && ['push', 'unshift'].includes(methodOf(node))
		? node.callee
		: undefined;
}

export function onlyThrows(node: Node): boolean {
	return node.type === 'BlockStatement'
		? node.body.at(-1)?.type === 'ThrowStatement'
		: node.type === 'ThrowStatement';
}
