// Patches, as the object makes them and a tab applies them. MODEL_RUNS and MODEL_SEED apply.

import { parse, stringify, unflatten } from 'devalue';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyPatch } from '../../protocol/patch.ts';
import { diff } from '../../worker/live/object/patches/diff.ts';
import { parseForDiff } from '../../worker/live/object/patches/parsed.ts';
import { settings } from '../support/model.ts';
import { cards, ENCODERS, DECODERS, relatedValues, SMALL_CHANGES } from '../support/values.ts';

function patchFor(before, after) {
	const [old, next] = [before, after].map((value) =>
		parseForDiff(typeof value === 'string' ? value : stringify(value, ENCODERS))
	);
	return old && next && JSON.stringify(diff(old, next, Infinity));
}

test(
	'for any two values, the patch makes the second of the first, and leaves the first as it was',
	{ timeout: 0 },
	() => {
		const property = fc.property(relatedValues, ([before, after]) => {
			const patch = patchFor(before, after);
			// A constant, such as `undefined`, has no nodes.
			if (!patch) return void expect([before[0], after[0]]).toContain('-');

			const base = JSON.parse(before);
			const patched = applyPatch(base, JSON.parse(patch));
			expect(JSON.stringify(patched)).toBe(JSON.stringify(JSON.parse(after)));
			expect(stringify(unflatten(patched, DECODERS), ENCODERS)).toBe(
				stringify(parse(after, DECODERS), ENCODERS)
			);
			expect(base).toEqual(JSON.parse(before));
		});
		fc.assert(property, settings(3));
	}
);

test.each(Object.entries(SMALL_CHANGES))('%s costs at most 300 characters', (_, [make, change]) => {
	const [before, after] = [{ value: make() }, { value: make() }];
	change(after.value);
	const patch = patchFor(before, after);

	expect(patch.length).toBeLessThanOrEqual(300);
	const patched = applyPatch(JSON.parse(stringify(before, ENCODERS)), JSON.parse(patch));
	expect(patched).toEqual(JSON.parse(stringify(after, ENCODERS)));
});

test('a patch that would be no shorter than its limit is not made', () => {
	const [old, next] = [cards(50), cards(50, 'other')].map((value) => parseForDiff(stringify(value)));
	expect(diff(old, next, 1000)).toBeUndefined();
});

test('keys stay data, also in a patch that devalue would never lead to', () => {
	const [node] = applyPatch(
		[{}],
		JSON.parse('[1,[{"__proto__":2,"constructor":2}],[{"polluted":3}],[true]]')
	);
	expect([Object.keys(node), Object.getPrototypeOf(node), {}.polluted]).toEqual([
		['__proto__', 'constructor'],
		Object.prototype,
		undefined
	]);
});

test.each([
	'null',
	'[]',
	'[-1]',
	'[9]',
	'["length"]',
	'[0.5]',
	'[2,[]]',
	'[2,7]',
	'[2,[{"a":9}]]',
	'[2,[{"a":"length"}]]',
	'[2,[9,"1"]]',
	'[2,[1,[0,99]]]',
	'[2,[1,[3,1]]]',
	'[2,[1,"{"]]',
	'[2,[1,null]]'
])('the malformed patch %s is refused', (patch) => {
	expect(() => applyPatch([{ a: 1 }, 'text'], JSON.parse(patch))).toThrow();
});
