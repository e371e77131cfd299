import * as v from 'valibot';
import { checkKey, checkOptions } from '../../core/check-input.ts';
import type { Address } from '../common/calls.ts';
import { REAUTHORIZE_SECONDS } from '../common/tuning.ts';
import { identityOf } from './identity.ts';
import { operate } from './operate.ts';
import { Placement, Seconds } from './options.ts';
import type { LiveHandle } from './types.ts';
import { Watch, type Lens } from './watch.ts';

const WatchOptions = v.strictObject({
	reauthorize: v.optional(Seconds, REAUTHORIZE_SECONDS),
	as: v.optional(v.unknown())
});

/** Makes the function that turns a definition's arguments into an address. */
export function addressing(
	kind: Address['kind'],
	name: string,
	{ jurisdiction, locationHint }: { jurisdiction?: unknown; locationHint?: unknown }
): (args: unknown[]) => Address {
	const owner = `${kind}(${JSON.stringify(name)})`;
	let hasWarned = false;

	return (args) => {
		const [given = ''] = args;
		if (args.length > 0 && args[0] === undefined && !hasWarned) {
			hasWarned = true;
			console.warn(
				`${owner} was given undefined for its key, and uses the key ''. All visitors for whom that happens share one value. Check the key first, or pass none if one value for all is what you mean.`
			);
		}
		const key = checkKey(given, owner);
		if (!jurisdiction && !locationHint) return { kind, name, key };

		const forKey = (option: unknown): unknown => (typeof option === 'function' ? option(key) : option);
		const placement = { jurisdiction: forKey(jurisdiction), locationHint: forKey(locationHint) };
		return { kind, name, key, ...checkOptions(Placement, placement, `${owner}(${JSON.stringify(key)})`) };
	};
}

/** The methods that all live values have. */
export function liveHandle<Value, View>(address: Address, lens: Lens): LiveHandle<Value, View> {
	return {
		watch(options = {}) {
			const { reauthorize, as } = checkOptions(WatchOptions, options, 'watch()');
			return new Watch(address, lens, reauthorize, as === undefined ? undefined : identityOf(as));
		},
		get: () => operate(address, { type: 'get', hasTags: !!lens.subjects }),
		async disconnect(id) {
			if (id !== undefined && typeof id !== 'string') {
				throw new TypeError(
					`disconnect() was given a ${typeof id}. Pass the \`id\` that the viewer has in \`as\`, or nothing to drop everyone.`
				);
			}
			await operate(address, { type: 'disconnect', id });
		}
	};
}
