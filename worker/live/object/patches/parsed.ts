import { mapChildren, SPARSE, type Graph, type Nodes } from '../../../../protocol/graph.ts';

export interface Parsed {
	nodes: Nodes;
	/** For each node, the indexes that it names. */
	children: number[][];
	/** Made when a diff first needs it. */
	graph?: Graph;
}

const NONE: number[] = [];

/** Nothing for a value that no patch can start from or lead to. */
export function parseForDiff(text: string): Parsed | undefined {
	const nodes: unknown = JSON.parse(text);
	if (!Array.isArray(nodes)) return undefined;
	const children: number[][] = [];
	// A tab numbers the nodes of a patched value as it first meets them, and the next patch counts on devalue doing the same.
	let isInOrder = true;

	function visit(node: unknown): void {
		const own = childrenOf(node);
		children.push(own);
		for (const child of own) {
			if (child === children.length) visit((nodes as Nodes)[child]);
			else if (child > children.length) isInOrder = false;
		}
	}

	try {
		visit(nodes[0]);
	} catch {
		// Nested too deeply.
		return undefined;
	}
	return isInOrder && children.length === nodes.length ? { nodes, children } : undefined;
}

/** `mapChildren` copies its node, which the most common kinds can do without. */
function childrenOf(node: unknown): number[] {
	if (typeof node !== 'object' || !node) return NONE;
	if (!Array.isArray(node)) return Object.values(node);
	if (!node.some(isNumber)) return NONE;
	if (isNumber(node[0]) && node[0] !== SPARSE) return node;
	const children: number[] = [];
	mapChildren(node, (child) => children.push(child));
	return children;
}

function isNumber(item: unknown): boolean {
	return typeof item === 'number';
}
