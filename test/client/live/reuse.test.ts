// Which of its earlier objects a page gets again. MODEL_RUNS and MODEL_SEED apply.

import { parse, stringify } from 'devalue';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { withEarlierObjects } from '../../../client/live/reuse.ts';
import { settings } from '../../support/model.ts';
import { cards, DECODERS, ENCODERS, relatedValues, SMALL_CHANGES } from '../../support/values.ts';

const encode = (value) => stringify(value, ENCODERS);
const next = (given, text) => withEarlierObjects(JSON.parse(text), given, ENCODERS, DECODERS);

test(
	'any value is the one that a new viewer gets, the earlier one is untouched, and an equal one is the same',
	{ timeout: 0 },
	() => {
		const property = fc.property(relatedValues, ([before, after]) => {
			const first = next({}, before);
			const held = encode(first.value);
			const second = next(first, after);

			expect(encode(second.value)).toBe(encode(parse(after, DECODERS)));
			expect(encode(first.value)).toBe(held);
			expect(next(second, after).value).toBe(second.value);
		});
		fc.assert(property, settings(2));
	}
);

test.each([
	['a vote', 1],
	['a card put first', 1],
	['a card removed', 0],
	['a card moved', 0],
	['a vote among cards that share an author', 1],
	['one of many equal objects', 1]
])('after %s, %i rows are new', (name, count) => {
	const [make, change] = SMALL_CHANGES[name];
	const [first, list] = [next({}, encode(make())), make()];
	change(list);
	const rows = next(first, encode(list)).value;

	expect(rows.filter((row) => !first.value.includes(row))).toHaveLength(count);
	// A list without keys redraws a row that has moved.
	if (name.includes('equal')) expect(rows.filter((row, n) => row !== first.value[n])).toHaveLength(1);
});

test('a page that changes its value gets the right next one, with the rows that it left alone', () => {
	const [first, list] = [next({}, encode(cards(9))), cards(9)];
	const [spoilt, guessed, kept] = first.value;
	first.value.reverse();
	spoilt.tags.add('by the page');
	guessed.votes = list[1].votes = 99;

	const rows = next(first, encode(list)).value;
	expect(rows).toEqual(list);
	expect([rows[0] === spoilt, rows[1] === guessed, rows[2] === kept]).toEqual([false, false, true]);

	rows[2].onClick = () => {};
	expect(next({ value: rows }, encode(list)).value).toEqual(list);
});
