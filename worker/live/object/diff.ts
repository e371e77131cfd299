// Makes the patch from one value to the next.
//
// No library does this job. JSON Patch, jsondiffpatch and their kin know neither Map, Set, typed arrays nor the
// app's own types, nor which objects are one and the same. Immer records the writes to a draft, and a loader
// has none. A delta of the whole text fails because one inserted row renumbers every node after it.

import { mapChildren, toGraph, type Graph, type Nodes } from '../../../protocol/graph.ts';
import { match } from '../../../protocol/match.ts';
import type { NewNode, Patch } from '../../../protocol/patch.ts';
import { DELTA_FROM_CHARACTERS } from '../common/tuning.ts';
import { delta } from './delta.ts';

export interface Parsed {
	nodes: Nodes;
	graph: Graph;
}

/** Nothing for a value that no patch can start from or lead to. */
export function parseForDiff(text: string): Parsed | undefined {
	const nodes: unknown = JSON.parse(text);
	try {
		const graph = Array.isArray(nodes) ? toGraph(nodes) : undefined;
		return graph && isInVisitingOrder(graph) ? { nodes: nodes as Nodes, graph } : undefined;
	} catch {
		// Nested too deeply.
		return undefined;
	}
}

/** Nothing when the patch would take `limit` characters or more. */
export function diff(old: Parsed, next: Parsed, limit: number): Patch | undefined {
	let pairs: (number | undefined)[];
	const taken = Array<boolean>(old.graph.length).fill(false);
	try {
		pairs = match(old.graph, next.graph, taken);
	} catch {
		// Nested too deeply.
		return undefined;
	}

	const changed = [...next.graph.keys()].filter((index) => pairs[index] === undefined);
	const forerunners = findForerunners(old.graph, next.graph, changed, pairs, taken);
	changed.forEach((index, n) => (pairs[index] = old.nodes.length + n));

	const patch: Patch = [pairs[0]!];
	// Many new nodes could name one large forerunner, and each would cost its length.
	const used = new Set<number>();
	let size = 0;
	for (const index of changed) {
		const node = mapChildren(next.nodes[index], (child) => (child < 0 ? child : pairs[child]!));
		const text = JSON.stringify(node);
		const from = forerunners.get(index);
		let [written, length]: [NewNode, number] = [[node], text.length + 2];

		if (from !== undefined && text.length >= DELTA_FROM_CHARACTERS && !used.has(from)) {
			used.add(from);
			const spliced: NewNode = [from, ...delta(JSON.stringify(old.nodes[from]), text)];
			const splicedLength = JSON.stringify(spliced).length;
			if (splicedLength < length) [written, length] = [spliced, splicedLength];
		}
		if ((size += length + 1) >= limit) return undefined;
		patch.push(written);
	}
	return patch;
}

/** For each changed node, the old node that it most likely was. A wrong guess only makes the patch longer. */
function findForerunners(
	old: Graph,
	next: Graph,
	changed: number[],
	pairs: (number | undefined)[],
	taken: boolean[]
): Map<number, number> {
	const parents = new Int32Array(old.length);
	old.forEach(({ children }, index) => {
		if (!taken[index]) for (const child of children) if (child >= 0) parents[child] = index + 1;
	});
	const forerunners = new Map([[0, 0]]);
	const opened = new Set<number>();
	const isChanged = (index: number): boolean => index >= 0 && pairs[index] === undefined;

	// Parents come first.
	for (const index of changed) {
		const { shape, children } = next[index]!;
		// A container that has kept a row is the one that held it. Primitives and empty things are anybody's.
		const kept = children.find((child) => next[child]?.height && parents[pairs[child] ?? -1]);
		if (kept !== undefined) forerunners.set(index, parents[pairs[kept]!]! - 1);
		const from = forerunners.get(index);
		if (from === undefined || opened.has(from)) continue;
		opened.add(from);

		const before = old[from]!;
		const spare = before.children.filter((child) => child >= 0 && !taken[child]);
		const byKind = Map.groupBy(spare.toReversed(), (child) => old[child]!.shape[0]);
		const isRecord = shape[0] === '{' && shape === before.shape;
		children.forEach((child, n) => {
			if (!isChanged(child) || forerunners.has(child)) return;
			const other = isRecord ? before.children[n] : byKind.get(next[child]!.shape[0])?.pop();
			if (other !== undefined && other >= 0) forerunners.set(child, other);
		});
	}
	return forerunners;
}

/** A tab numbers the nodes of a patched value as it first meets them, and the next patch counts on devalue doing the same. */
function isInVisitingOrder(graph: Graph): boolean {
	let count = 1;
	const visit = (index: number): boolean =>
		graph[index]!.children.every((child) => child < count || (child === count++ && visit(child)));
	return visit(0) && count === graph.length;
}
