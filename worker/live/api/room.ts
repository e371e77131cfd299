import * as v from 'valibot';
import { checkOptions } from '../../core/check-input.ts';
import { describe, type Address } from '../common/calls.ts';
import { loadCodec } from '../common/codec.ts';
import { define } from '../common/registry.ts';
import { checkSize } from '../common/value-size.ts';
import { addressing, liveHandle } from './handle.ts';
import { operate } from './operate.ts';
import type { ReservedName, RoomActions, RoomHandle, RoomOptions } from './types.ts';

const RESERVED: ReservedName[] = ['watch', 'get', 'disconnect', 'refresh', 'delete', 'then'];

const WHOLE = 'must be a whole number, 1 or more';
const Fn = v.function('must be a function');

const Options = v.strictObject({
	initial: Fn,
	actions: v.record(
		v.pipe(v.string(), v.notValues(RESERVED, 'has a name that the handle needs. Rename the action')),
		Fn,
		'must be an object of functions'
	),
	version: v.optional(v.pipe(v.number(WHOLE), v.integer(WHOLE), v.minValue(1, WHOLE)), 1),
	migrate: v.optional(Fn)
});

/**
 * Defines a live value whose data lives in a Durable Object. The name is the room's identity in
 * storage: under a new name it starts empty.
 *
 * @example
 * export const polls = room('polls', {
 *   initial: () => ({ yes: 0, no: 0 }),
 *   actions: { vote: (state, side: 'yes' | 'no') => ++state[side] }
 * });
 * // in query.live: return polls(id).watch();
 * // in a command:  await polls(id).vote('yes');
 */
export function room<State extends object, Actions extends RoomActions<State>>(
	name: string,
	options: RoomOptions<State, Actions>
): (key?: string) => RoomHandle<State, Actions> {
	const definition = checkOptions(Options, options, `room(${JSON.stringify(name)})`);
	define(name, { kind: 'room', ...definition });

	const addressOf = addressing('room', name);

	return (...key) => {
		const address = addressOf(key);
		const actions = Object.keys(definition.actions).map((action) => [
			action,
			(...args: unknown[]) => act(address, action, args)
		]);
		return {
			...Object.fromEntries(actions),
			...liveHandle(address),
			delete: () => operate(address, { type: 'delete' })
		};
	};
}

async function act(address: Address, action: string, args: unknown[]): Promise<unknown> {
	const what = `The input of ${describe(address)}.${action}()`;
	const encoded = checkSize((await loadCodec()).encode(args, what), what);
	return operate(address, { type: 'act', action, args: encoded, id: crypto.randomUUID().slice(-17) });
}
