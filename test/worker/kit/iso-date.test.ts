import { stringify } from 'devalue';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { toISOString } from '../../../worker/kit/iso-date.ts';
import { settings } from '../../support/model.ts';

// A viewer is handed to the object only when SvelteKit spells the first value as the object did.
test('a date is spelt as SvelteKit spells it', () => {
	const dates = fc.oneof(fc.date(), fc.date({ min: new Date('0990'), max: new Date('+010010') }));
	const isSame = (date) => expect(stringify(date, {}, { operations: { toISOString } })).toBe(stringify(date));
	fc.assert(
		fc.property(dates, (date) => void isSame(date)),
		settings(5)
	);
});
