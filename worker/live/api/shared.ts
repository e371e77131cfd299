import * as v from 'valibot';
import { checkOptions } from '../../core/check-input.ts';
import { define } from '../common/registry.ts';
import { addressing, liveHandle, Seconds } from './handle.ts';
import { operate } from './operate.ts';
import type { SharedHandle, SharedOptions } from './types.ts';

const Options = v.strictObject({ every: v.optional(v.pipe(Seconds, v.finite('must be finite'))) });

/**
 * Defines a live value whose data lives elsewhere, such as in D1 or behind an API.
 * `load` runs inside a Durable Object, with no request, once per change for all viewers.
 *
 * @example
 * export const cards = shared('cards', (board) => listCards(board));
 * // in query.live: return cards(board).watch();
 * // after a write:  await cards(board).refresh();
 */
export function shared<Value, Key extends string = string>(
	name: string,
	load: (key: Key) => Value,
	options: SharedOptions = {}
): (key?: Key) => SharedHandle<Awaited<Value>> {
	const owner = `shared(${JSON.stringify(name)})`;
	if (typeof load !== 'function') {
		throw new TypeError(`${owner} needs a function that loads the value as its second argument.`);
	}
	const { every } = checkOptions(Options, options, owner);
	define(name, { kind: 'shared', load: (key) => load(key as Key), every });
	const addressOf = addressing('shared', name);

	return (...key) => {
		const address = addressOf(key);
		return { ...liveHandle(address), refresh: () => operate(address, { type: 'refresh' }) };
	};
}
