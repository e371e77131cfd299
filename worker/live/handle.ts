import * as v from 'valibot';
import type { Address } from './calls.ts';
import { checkKey } from './limits.ts';
import { ask } from './link.ts';
import { checkOptions } from './registry.ts';
import type { LiveHandle } from './types.ts';
import { Watch } from './watch.ts';

const SECONDS = 'must be a number of seconds above zero';

export const Seconds = v.pipe(v.number(SECONDS), v.gtValue(0, SECONDS));

const WatchOptions = v.strictObject({ reauthorize: v.optional(Seconds, 3600) });

export function addressOf(kind: Address['kind'], name: string, key: unknown): Address {
	return { kind, name, key: checkKey(key, `${kind}(${JSON.stringify(name)})`) };
}

/** The methods that shared values and rooms have in common. */
export function liveHandle<Value>(address: Address): LiveHandle<Value> {
	return {
		watch: (options = {}) => new Watch(address, checkOptions(WatchOptions, options, 'watch()').reauthorize),
		get: () => ask(address, { type: 'get' }),
		disconnect: () => ask(address, { type: 'disconnect' })
	};
}
