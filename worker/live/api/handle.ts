import * as v from 'valibot';
import { checkKey, checkOptions } from '../../core/check-input.ts';
import type { Address } from '../common/calls.ts';
import { REAUTHORIZE_SECONDS } from '../common/tuning.ts';
import { operate } from './operate.ts';
import type { LiveHandle } from './types.ts';
import { Watch } from './watch.ts';

const SECONDS = 'must be a number of seconds above zero';

export const Seconds = v.pipe(v.number(SECONDS), v.gtValue(0, SECONDS));

const WatchOptions = v.strictObject({ reauthorize: v.optional(Seconds, REAUTHORIZE_SECONDS) });

/** Makes the function that turns a definition's arguments into an address. */
export function addressing(kind: Address['kind'], name: string): (args: unknown[]) => Address {
	const owner = `${kind}(${JSON.stringify(name)})`;
	let hasWarned = false;

	return (args) => {
		const [key = ''] = args;
		if (args.length > 0 && args[0] === undefined && !hasWarned) {
			hasWarned = true;
			console.warn(
				`${owner} was given undefined for its key, and uses the key ''. All visitors for whom that happens share one value. Check the key first, or pass none if one value for all is what you mean.`
			);
		}
		return { kind, name, key: checkKey(key, owner) };
	};
}

/** The methods that shared values and rooms have in common. */
export function liveHandle<Value>(address: Address): LiveHandle<Value> {
	return {
		watch: (options = {}) => new Watch(address, checkOptions(WatchOptions, options, 'watch()').reauthorize),
		get: () => operate(address, { type: 'get' }),
		disconnect: () => operate(address, { type: 'disconnect' })
	};
}
