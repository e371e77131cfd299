import { mapChildren, type Graph, type Nodes } from '../../../../protocol/graph.ts';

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
		if (typeof node !== 'object') return void children.push(NONE);
		const own: number[] = [];
		children.push(own);
		mapChildren(node, (child) => {
			if (child === children.length) visit((nodes as Nodes)[child]);
			else if (child > children.length) isInOrder = false;
			return own.push(child);
		});
	}

	try {
		visit(nodes[0]);
	} catch {
		// Nested too deeply.
		return undefined;
	}
	return isInOrder && children.length === nodes.length ? { nodes, children } : undefined;
}
