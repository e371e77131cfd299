// Writes a text as stretches of an older one and what is new between them, in time that grows with their length.

import type { Piece } from '../../../../protocol/patch.ts';
import { DELTA_BLOCK, DELTA_DRIFT } from '../../common/tuning.ts';

export function delta(old: string, text: string): Piece[] {
	const pieces: Piece[] = [];
	const blocks = indexBlocks(old);
	/** How much of `text` the pieces cover, and where in `old` the last stretch ended. */
	let [done, oldEnd] = [0, 0];
	/** The longest stretch of `old` so far that `text` repeats from `at`. */
	let [at, start, length] = [0, 0, 0];

	// Outside the loop, because wrangler's bundle defines the name of each function that is made, which is slow.
	function consider(from: number): void {
		const common = commonLength(old, from, text, at);
		if (common <= length) return;
		start = from;
		length = common;
	}

	while (at + DELTA_BLOCK <= text.length) {
		length = 0;
		// Just after a change, the texts most likely go on side by side. Repetitive data has no other clue.
		consider(oldEnd + at - done);
		if (at - done <= DELTA_DRIFT) for (let n = 0; n <= 2 * DELTA_DRIFT; n++) consider(oldEnd + n);
		consider(old.length - (text.length - at));
		consider(blocks[hashAt(text, at) & (blocks.length - 1)]!);
		if (length < DELTA_BLOCK) {
			at++;
			continue;
		}

		const end = at + length;
		oldEnd = start + length;
		while (at > done && start > 0 && old[start - 1] === text[at - 1]) [at, start] = [at - 1, start - 1];
		if (at > done) pieces.push(text.slice(done, at));
		pieces.push([start, oldEnd]);
		at = done = end;
	}
	if (done < text.length) pieces.push(text.slice(done));
	return pieces;
}

/** A hash table from each block of `text` to where it starts. */
function indexBlocks(text: string): Int32Array {
	const table = new Int32Array(2 ** Math.ceil(Math.log2((4 * text.length) / DELTA_BLOCK + 1)));
	for (let at = 0; at + DELTA_BLOCK <= text.length; at += DELTA_BLOCK)
		table[hashAt(text, at) & (table.length - 1)] = at;
	return table;
}

function hashAt(text: string, at: number): number {
	let hash = 0;
	for (let n = at; n < at + DELTA_BLOCK; n++) hash = Math.imul(hash ^ text.charCodeAt(n), 0x01000193);
	return hash ^ (hash >>> 15);
}

function commonLength(a: string, startA: number, b: string, startB: number): number {
	const most = startA < 0 ? 0 : Math.min(a.length - startA, b.length - startB);
	let length = 0;
	while (length < most && a.charCodeAt(startA + length) === b.charCodeAt(startB + length)) length++;
	return length;
}
