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

	// This runs for every node of every change, so it makes no copy of one.
	function isEqual(index: number, other: number): boolean {
		const [node, oldNode] = [next.nodes[index], old.nodes[other]];
		if (typeof node !== 'object' || typeof oldNode !== 'object' || !node || !oldNode) return node === oldNode;

		const [children, before] = [next.children[index]!, old.children[other]!];
		if (children.length !== before.length) return false;
		for (let n = 0; n < children.length; n++) if (toOld(children[n]!) !== before[n]) return false;
		return hasSameShape(node, oldNode, children.length);
	}

	function visit(index: number, other: number): void {
		if (index < 0 || pairs[index] !== undefined || differences > IN_PLACE_DIFFERENCES) return;
		if (!opened[index]) {
			opened[index] = 1;
			const children = next.children[index]!;
			const before = other < 0 ? [] : old.children[other]!;
			for (let n = 0; n < children.length; n++) visit(children[n]!, before[n] ?? -1);
		}

		if (other >= 0 && !taken[other] && isEqual(index, other)) {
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

/** Whether two nodes, each with `count` children, differ in nothing but those. */
function hasSameShape(a: object, b: object, count: number): boolean {
	if (!Array.isArray(a)) return !Array.isArray(b) && isSameList(Object.keys(a), Object.keys(b));
	if (!Array.isArray(b) || a.length !== b.length) return false;

	let numbers = 0;
	for (let n = 0; n < a.length; n++) {
		if (typeof a[n] === 'number' && typeof b[n] === 'number') numbers++;
		else if (a[n] !== b[n]) return false;
	}
	// A sparse or typed array has numbers that are not children, such as its length.
	return numbers === count || isSameList(withoutChildren(a), withoutChildren(b));
}

function withoutChildren(node: unknown[]): unknown[] {
	return mapChildren(node, () => 0) as unknown[];
}

function isSameList(a: unknown[], b: unknown[]): boolean {
	if (a.length !== b.length) return false;
	for (let n = 0; n < a.length; n++) if (a[n] !== b[n]) return false;
	return true;
}
