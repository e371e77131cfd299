import * as v from 'valibot';
import { subjectsOf, tagsSchema } from '../../cache/invalidation/tags.ts';
import { checkOptions } from '../../core/check-input.ts';
import { defining } from '../../core/definitions.ts';
import { define } from '../common/registry.ts';
import { addressing, liveHandle } from './handle.ts';
import { operate } from './operate.ts';
import { FiniteSeconds, placementOptions, SynchronousFn } from './options.ts';
import type { SharedHandle, SharedOptions, Viewer, ViewOptions } from './types.ts';

const Options = v.strictObject({
	every: v.optional(FiniteSeconds),
	view: v.optional(SynchronousFn),
	tags: tagsSchema(),
	...placementOptions
});

/**
 * Defines a live value whose data lives elsewhere, such as in D1 or behind an API.
 * `load` runs inside a Durable Object, with no request, once per change for all viewers.
 *
 * @example
 * export const cards = shared('cards', (board) => listCards(board));
 * // in query.live: return cards(board).watch();
 * // after a write:  await cards(board).refresh();
 */
export function shared<Value, Key extends string = string, View = Awaited<Value>, As extends Viewer = Viewer>(
	name: string,
	load: (key: Key) => Value,
	options: SharedOptions<NoInfer<Key>> & ViewOptions<NoInfer<Awaited<Value>>, View, As> = {}
): (key?: Key) => SharedHandle<Awaited<Value>, View, As> {
	return defining(() => {
		const owner = `shared(${JSON.stringify(name)})`;
		if (typeof load !== 'function') {
			throw new TypeError(`${owner} needs a function that loads the value as its second argument.`);
		}
		const { every, view, tags, ...placement } = checkOptions(Options, options, owner);
		define(name, { kind: 'shared', load: (key) => load(key as Key), every, view });
		const addressOf = addressing('shared', name, placement);

		return (...key) => {
			const address = addressOf(key);
			const subjects = tags && (() => subjectsOf(tags, [address.key], owner));
			return {
				...liveHandle(address, { view, subjects }),
				refresh: () => operate(address, { type: 'refresh' })
			};
		};
	});
}
