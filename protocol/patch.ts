// A patch adds nodes to those of the last value, and names the new root. See docs/live-internals.md.

import { mapChildren, type Nodes } from './graph.ts';

/** New text, or the start and end of a stretch of the old. */
export type Piece = string | [start: number, end: number];

/** A node as it is, or the index of an old node and the pieces that make this one's JSON from that one's. */
export type NewNode = [node: unknown] | [from: number, ...pieces: Piece[]];

/** The new nodes take the indexes after the old ones. */
export type Patch = [root: number, ...nodes: NewNode[]];

/** Returns the nodes of the new value, numbered as devalue would. Leaves `base` as it is, and throws for a patch that does not fit it. */
export function applyPatch(base: Nodes, [root, ...added]: Patch): Nodes {
	const all = base.concat(
		added.map(([first, ...pieces]) => (pieces.length > 0 ? join(at(base, first), pieces) : first))
	);
	const nodes: Nodes = [];
	const indexes = new Map<number, number>();

	function visit(index: number): number {
		if (index < 0) return index;
		if (!indexes.has(index)) {
			const own = nodes.push(0) - 1;
			indexes.set(index, own);
			nodes[own] = mapChildren(at(all, index), visit);
		}
		return indexes.get(index)!;
	}

	check(visit(root) === 0);
	return nodes;
}

function join(old: unknown, pieces: Piece[]): unknown {
	const text = JSON.stringify(old);
	const parts = pieces.map((piece) => {
		if (typeof piece === 'string') return piece;
		const part = text.slice(...piece);
		check(part.length === piece[1] - piece[0]);
		return part;
	});
	return JSON.parse(parts.join(''));
}

function at(nodes: Nodes, index: unknown): unknown {
	check(typeof index === 'number' && nodes[index] !== undefined);
	return nodes[index as number];
}

function check(isRight: boolean): void {
	if (!isRight) throw new TypeError('Bad patch');
}
