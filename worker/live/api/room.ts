import * as v from 'valibot';
import { checkOptions } from '../../core/check-input.ts';
import { defining } from '../../core/definitions.ts';
import { describe, type Address } from '../common/calls.ts';
import { loadCodec } from '../common/codec.ts';
import { define } from '../common/registry.ts';
import { checkSize } from '../common/value-size.ts';
import { addressing, liveHandle } from './handle.ts';
import { operate } from './operate.ts';
import { FiniteSeconds, Fn, placementOptions, SynchronousFn } from './options.ts';
import type { ReservedName, RoomActions, RoomHandle, RoomOptions, Viewer } from './types.ts';

const RESERVED: ReservedName[] = ['watch', 'get', 'disconnect', 'refresh', 'delete', 'then'];

const WHOLE = 'must be a whole number, 1 or more';
const FUNCTIONS = 'must be an object of functions';

const Options = v.strictObject({
	initial: Fn,
	actions: v.record(
		v.pipe(v.string(), v.notValues(RESERVED, 'has a name that the handle needs. Rename the action')),
		Fn,
		FUNCTIONS
	),
	version: v.optional(v.pipe(v.number(WHOLE), v.integer(WHOLE), v.minValue(1, WHOLE)), 1),
	migrate: v.optional(Fn),
	view: v.optional(SynchronousFn),
	timers: v.optional(v.record(v.string(), v.optional(SynchronousFn), FUNCTIONS)),
	after: v.optional(v.record(v.string(), v.optional(Fn), FUNCTIONS)),
	expireAfter: v.optional(FiniteSeconds),
	...placementOptions
});

/**
 * Defines a live value whose data lives in a Durable Object. The name and the `jurisdiction` are the
 * room's identity in storage: with another of either it starts empty.
 *
 * @example
 * export const polls = room('polls', {
 *   initial: () => ({ yes: 0, no: 0 }),
 *   actions: { vote: (state, side: 'yes' | 'no') => ++state[side] }
 * });
 * // in query.live: return polls(id).watch();
 * // in a command:  await polls(id).vote('yes');
 */
export function room<
	State extends object,
	Actions extends RoomActions<State>,
	View = State,
	As extends Viewer = Viewer
>(
	name: string,
	options: RoomOptions<State, Actions, View, As>
): (key?: string) => RoomHandle<State, Actions, View, As> {
	return defining(() => {
		const owner = `room(${JSON.stringify(name)})`;
		const definition = checkOptions(Options, options, owner);
		checkActionNames(definition, owner);
		define(name, { kind: 'room', ...definition });

		const addressOf = addressing('room', name, definition);

		return (...key) => {
			const address = addressOf(key);
			const actions = Object.keys(definition.actions).map((action) => [
				action,
				(...args: unknown[]) => act(address, definition, action, args)
			]);
			return {
				...Object.fromEntries(actions),
				...liveHandle(address, definition),
				delete: () => operate(address, { type: 'delete' })
			};
		};
	});
}

function checkActionNames(definition: v.InferOutput<typeof Options>, owner: string): void {
	const actions = Object.keys(definition.actions);
	for (const option of ['timers', 'after'] as const) {
		const unknown = Object.keys(definition[option] ?? {}).find((name) => !actions.includes(name));
		if (unknown === undefined) continue;
		throw new TypeError(
			`${owner}: \`${option}.${unknown}\` names no action. Add that action, or use one of the room's: ${actions.join(', ')}.`
		);
	}
}

async function act(
	address: Address,
	{ after = {}, timers, expireAfter }: v.InferOutput<typeof Options>,
	action: string,
	args: unknown[]
): Promise<unknown> {
	const what = `The input of ${describe(address)}.${action}()`;
	const encoded = checkSize((await loadCodec()).encode(args, what), what);
	return operate(address, {
		type: 'act',
		action,
		args: encoded,
		id: crypto.randomUUID().slice(-17),
		hasEffect: Object.hasOwn(after, action) && !!after[action],
		hasSchedule: !!(timers ?? expireAfter)
	});
}
