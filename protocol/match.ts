import type { Graph } from './graph.ts';

/** Times that the edges may be walked. Only cycles come near it, and past it the rest counts as changed. */
const PASSES = 8;

/**
 * Pairs each part of `next` that has not changed with its equal in `old`, wherever that was. No two share an
 * equal, so what is one object in the result is one in `next`, and no more. Returns the index in `old` for each
 * index that has one, and adds those to `taken`, whose members are never used.
 */
export function match(old: Graph, next: Graph, taken: boolean[] = []): (number | undefined)[] {
	const pairs = Array<number | undefined>(next.length);
	let fuel = PASSES * next.reduce((sum, { children }) => sum + children.length + 1, 0);
	let trail: number[];

	function pair(index: number, other: number): boolean {
		if (index < 0 || other < 0) return index === other;
		if (pairs[index] !== undefined) return pairs[index] === other;
		const { shape, children } = next[index]!;
		if (taken[other] || shape !== old[other]!.shape || (fuel -= children.length) < 0) return false;

		pairs[index] = other;
		taken[other] = true;
		trail.push(index);
		return children.every((child, n) => pair(child, old[other]!.children[n]!));
	}

	function tryPair(index: number, other: number | undefined): boolean {
		trail = [];
		if (other !== undefined && pair(index, other)) return true;
		for (const each of trail) {
			taken[pairs[each]!] = false;
			pairs[each] = undefined;
		}
		return false;
	}

	// Among several equals, such as the empty cells of a grid, each keeps the one in its own place.
	const inPlace = new Map<number, number | undefined>();
	(function align(index: number, other: number): void {
		if (!next[index] || !old[other] || inPlace.has(index)) return;
		const isEqual = next[index].hash === old[other].hash;
		inPlace.set(index, isEqual ? other : undefined);
		if (!isEqual) next[index].children.forEach((child, n) => align(child, old[other]!.children[n]!));
	})(0, 0);

	const equals = new Map<number, number[]>();
	for (let other = old.length; other--;) {
		const { hash } = old[other]!;
		if (!equals.get(hash)?.push(other)) equals.set(hash, [other]);
	}

	// The tallest first, or a new row's empty list could take that of an old row, which would then count as changed.
	const rank = next.map(({ height }, index) => 2 * height + (inPlace.get(index) === undefined ? 0 : 1));
	for (const index of [...next.keys()].toSorted((a, b) => rank[b]! - rank[a]!)) {
		if (pairs[index] !== undefined || tryPair(index, inPlace.get(index))) continue;
		const others = equals.get(next[index]!.hash) ?? [];
		while (taken[others.at(-1)!]) others.pop();
		tryPair(index, others.pop());
	}
	return pairs;
}
