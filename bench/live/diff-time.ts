import { stringify } from 'devalue';
import assert from 'node:assert/strict';
import { changeMessage, wholeMessage } from '../../worker/live/object/patches/update.ts';
import { DIFF_TIME } from '../settings.ts';
import { inTurns, type Sampler } from '../support/measure.ts';
import { reportRatio } from '../support/report.ts';
import { makeCards, vote } from './support/cards.ts';
import { readMessage } from './support/transports.ts';

/** Each makes a value of `count` parts, and the one that follows it. The last four try to make the diff quadratic. */
const CHANGES: Record<string, (count: number) => [before: unknown, after: unknown]> = {
	'one vote': (count) => {
		const after = makeCards(count);
		vote(after[count >> 1]!, 'ada');
		return [makeCards(count), after];
	},
	'a shuffled list': (count) => [
		makeCards(count),
		makeCards(count).toSorted((a, b) => a.title.localeCompare(b.title))
	],
	'wholly different values': (count) => [makeCards(count), makeCards(count, 'b').toReversed()],
	'rows that point to their list': (count) => [cyclic(count, 0), cyclic(count, 1)],
	'a grid of two values': (count) => [bits(count, 1), bits(count, 2)],
	'a text of two letters': (count) => [bits(count, 1).join(''), bits(count, 2).join('')],
	'a text of one letter, with edits': (count) => [
		'a'.repeat(count),
		`${'a'.repeat(99)}b`.repeat(Math.ceil(count / 100))
	]
};

/** The time to make the message for one change, at two sizes. It runs in Node, whose clock goes on meanwhile. */
export async function diffTime(): Promise<void> {
	for (const [name, change] of Object.entries(CHANGES)) {
		const sides = {
			'1 MiB': timeToDiff(textsOf(change, 2 ** 20)),
			'100 kB': timeToDiff(textsOf(change, 100_000))
		};
		reportRatio(`Diff of ${name}`, await inTurns(sides, DIFF_TIME));
	}
}

function textsOf(change: (count: number) => unknown[], length: number): string[] {
	let count = 1000;
	// Twice, because indexes get longer as a value grows.
	for (let n = 0; n < 2; n++) count = Math.floor((count * length) / stringify(change(count)[0]).length);
	return change(count).map((value) => stringify(value));
}

function timeToDiff([before, after]: string[]): Sampler {
	return async () => {
		const [base, next] = [
			{ text: before!, position: 1 },
			{ text: after!, position: 2 }
		];
		// The object has parsed the base already, for the change that led to it.
		changeMessage(base, base);
		const start = performance.now();
		const message = changeMessage(base, next);
		const time = performance.now() - start;
		assert.equal(JSON.stringify(readMessage(message, readMessage(wholeMessage(base, 2))).nodes), after);
		return time;
	};
}

function cyclic(count: number, first: number): unknown {
	const list: unknown[] = [];
	for (let n = 0; n < count; n++) list.push({ list, done: false });
	list.push(first);
	return list;
}

function bits(count: number, seed: number): number[] {
	let state = seed;
	return Array.from({ length: count }, () => (state = (state * 48_271) % 0x7fff_ffff) & 1);
}
