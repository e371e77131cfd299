// Makes the patch from one value to the next.
//
// No library does this job. JSON Patch, jsondiffpatch and their kin know neither Map, Set, typed arrays nor the
// app's own types, nor which objects are one and the same. Immer records the writes to a draft, and a loader
// has none. A delta of the whole text fails because one inserted row renumbers every node after it.

import { mapChildren, toGraph, type Graph } from '../../../../protocol/graph.ts';
import { match } from '../../../../protocol/match.ts';
import type { NewNode, Patch } from '../../../../protocol/patch.ts';
import { DELTA_FROM_CHARACTERS, IN_PLACE_CHARACTERS } from '../../common/tuning.ts';
import { delta } from './delta.ts';
import { pairInPlace, type Pairing } from './in-place.ts';
import type { Parsed } from './parsed.ts';

/** Nothing when the patch would take `limit` characters or more. */
export function diff(old: Parsed, next: Parsed, limit: number): Patch | undefined {
	try {
		const inPlace = pairInPlace(old, next);
		const short = inPlace && write(old, next, inPlace, Math.min(limit, IN_PLACE_CHARACTERS));
		return short ?? write(old, next, pairAnywhere(old, next), limit);
	} catch (error) {
		// Nested too deeply.
		if (error instanceof RangeError) return undefined;
		throw error;
	}
}

function pairAnywhere(old: Parsed, next: Parsed): Pairing {
	old.graph ??= toGraph(old.nodes);
	next.graph ??= toGraph(next.nodes);
	const taken = Array<boolean>(old.graph.length).fill(false);
	const pairs = match(old.graph, next.graph, taken);
	return { pairs, forerunners: findForerunners(old.graph, next.graph, pairs, taken) };
}

function unpaired(pairs: Pairing['pairs']): number[] {
	const indexes: number[] = [];
	for (let index = 0; index < pairs.length; index++) if (pairs[index] === undefined) indexes.push(index);
	return indexes;
}

function write(old: Parsed, next: Parsed, { pairs, forerunners }: Pairing, limit: number): Patch | undefined {
	const changed = unpaired(pairs);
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

function findForerunners(
	old: Graph,
	next: Graph,
	pairs: Pairing['pairs'],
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
	for (const index of unpaired(pairs)) {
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
