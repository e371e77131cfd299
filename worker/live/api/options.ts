// The schemas of the options that several kinds of live value take.

import * as v from 'valibot';
import { JURISDICTIONS, LOCATION_HINTS } from '../common/placement.ts';

const SECONDS = 'must be a number of seconds above zero';

export const Seconds = v.pipe(v.number(SECONDS), v.gtValue(0, SECONDS));
export const FiniteSeconds = v.pipe(Seconds, v.finite('must be finite'));

export const Fn = v.function('must be a function');
export const SynchronousFn = v.pipe(
	Fn,
	v.check((fn) => !Object.prototype.toString.call(fn).includes('Async'), 'is async, and must be synchronous')
);

function oneOf<const Names extends readonly string[]>(names: Names) {
	return v.optional(
		v.picklist(names, ({ received }) => `is ${received}, and must be one of ${names.join(', ')}`)
	);
}

const Jurisdiction = oneOf(JURISDICTIONS);
const LocationHint = oneOf(LOCATION_HINTS);

export const Placement = v.object({ jurisdiction: Jurisdiction, locationHint: LocationHint });

/** Each is a value, or a function of the key. */
export const placementOptions = {
	jurisdiction: v.optional(v.lazy((given) => (typeof given === 'function' ? SynchronousFn : Jurisdiction))),
	locationHint: v.optional(v.lazy((given) => (typeof given === 'function' ? SynchronousFn : LocationHint)))
};
