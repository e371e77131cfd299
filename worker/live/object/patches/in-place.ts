// Most changes leave every row where it was. Walking both values side by side finds those without hashing either.

import { mapChildren } from '../../../../protocol/graph.ts';
import { IN_PLACE_DIFFERENCES } from '../../common/tuning.ts';
import type { Parsed } from './parsed.ts';

/** Both go from the index of a node in the new value to one in the old. */
export interface Pairing {
	/** Its equal, which no other node has. */
	pairs: (number | undefined)[];
	/** For a changed node, the one that it most likely was. A wrong guess only makes the patch longer. */
	forerunners: Map<number, number>;
}

/** Pairs each node with the one in its own place, if they are equal. Nothing when too many are not. */
export function pairInPlace(old: Parsed, next: Parsed): Pairing | undefined {
	const pairs = Array<number | undefined>(next.nodes.length);
	const forerunners = new Map<number, number>();
	const taken = new Uint8Array(old.nodes.length);
	const opened = new Uint8Array(next.nodes.length);
	let differences = 0;

	// A cycle leads to a node that has no pair yet, and so counts as changed.
	const toOld = (child: number): number => (child < 0 ? child : (pairs[child] ?? NaN));

	function visit(index: number, other: number): void {
		if (index < 0 || pairs[index] !== undefined || differences > IN_PLACE_DIFFERENCES) return;
		if (!opened[index]) {
			opened[index] = 1;
			const children = next.children[index]!;
			const before = other < 0 ? [] : old.children[other]!;
			for (let n = 0; n < children.length; n++) visit(children[n]!, before[n] ?? -1);
		}

		if (other >= 0 && !taken[other] && isSameNode(mapChildren(next.nodes[index], toOld), old.nodes[other])) {
			pairs[index] = other;
			taken[other] = 1;
		} else {
			differences++;
			if (other >= 0) forerunners.set(index, other);
		}
	}

	visit(0, 0);
	return differences > IN_PLACE_DIFFERENCES ? undefined : { pairs, forerunners };
}

function isSameNode(a: unknown, b: unknown): boolean {
	if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return a === b;
	if (Array.isArray(a) || Array.isArray(b)) return Array.isArray(a) && Array.isArray(b) && isSameList(a, b);
	return isSameList(Object.keys(a), Object.keys(b)) && isSameList(Object.values(a), Object.values(b));
}

function isSameList(a: unknown[], b: unknown[]): boolean {
	return a.length === b.length && a.every((item, n) => item === b[n]);
}
