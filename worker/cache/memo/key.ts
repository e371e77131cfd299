// Writes a memo's arguments so that equal ones give one text, whatever the order of their properties, and
// whether or not equal parts are one object.

import { mapChildren, type Nodes } from '../../../protocol/graph.ts';
import { MEMO_KEY_CHARACTERS } from '../tuning.ts';

/** `encoded` is the arguments in devalue's format, and `what` names them in an error. */
export function keyOf(encoded: string, what: string): string {
	const nodes: Nodes = JSON.parse(encoded);
	const open = new Set<number>();
	let key = '';

	function write(index: number): void {
		if (open.has(index))
			throw new TypeError(
				`${what} cannot be a key, because it is circular. Pass only what the function needs, such as an id.`
			);
		const children: number[] = [];
		const shape =
			index < 0
				? `!${index}`
				: JSON.stringify(mapChildren(sorted(nodes[index]), (child) => children.push(child) && 0));
		// A shape says how many children follow.
		key += `${shape} `;
		if (key.length > MEMO_KEY_CHARACTERS) {
			throw new RangeError(
				`${what} cannot be a key, because it is over the limit of ${MEMO_KEY_CHARACTERS / 1024} KiB. Pass only what the function needs, such as an id.`
			);
		}
		open.add(index);
		children.forEach(write);
		open.delete(index);
	}

	write(0);
	return key;
}

/** The order of a Map or a Set stays: a function can tell it, and is far more likely to than for an object. */
function sorted(node: unknown): unknown {
	if (typeof node !== 'object' || !node) return node;
	if (!Array.isArray(node)) return Object.fromEntries(Object.entries(node).toSorted(byKey));
	if (node[0] !== 'null') return node;
	// An object with no prototype, as of `groupBy()` or a parsed query.
	const pairs = Array.from({ length: node.length >> 1 }, (_, n): [string, unknown] => [
		node[2 * n + 1],
		node[2 * n + 2]
	]);
	return Object.fromEntries(pairs.toSorted(byKey));
}

function byKey([a]: [string, unknown], [b]: [string, unknown]): number {
	return a < b ? -1 : 1;
}
