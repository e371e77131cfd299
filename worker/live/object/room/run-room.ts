import { describe, type Address } from '../../common/calls.ts';
import type { Codec } from '../../common/codec.ts';
import type { RoomDefinition } from '../../common/registry.ts';
import { requireSynchronous } from '../../common/synchronous.ts';
import { checkSize } from '../../common/value-size.ts';
import { ROOM_FORMAT, type RoomResult, type RoomStep, type StoredRoom } from '../ports.ts';
import { checkPlainData } from './plain-data.ts';

/** Applies one step to a copy of a room. Stores nothing itself, so a throw changes nothing. */
export function runRoom(
	definition: RoomDefinition,
	address: Address,
	stored: StoredRoom | undefined,
	step: RoomStep,
	codec: Codec
): RoomResult {
	const room = describe(address);
	const { version } = definition;
	if (stored) refuseNewer(stored, version, room);

	const current = step.type === 'delete' ? undefined : stored;
	let state = current ? upToDate(current, definition, room) : definition.initial(address.key);
	let result: string | undefined;

	if (current?.version !== version) {
		const origin = `The ${current ? 'migrated' : 'initial'} state of ${room}`;
		requireObject(state, origin, 'Put it in an object, such as { value }.');
		checkPlainData(state, origin);
		// `initial` and `migrate` may return an object that other rooms share.
		state = structuredClone(state);
	}

	let what = `The state of ${room}`;
	if (step.type === 'act') {
		const call = `${room}.${step.action}()`;
		requireObject(state, what, 'Raise `version`, and give a migrate() that puts it in an object.');
		what = `The state after ${call}`;
		const returned = act(definition, step.action, call, state, codec.decode(step.args) as unknown[]);
		checkPlainData(state, what);
		result = codec.encode(returned, `The result of ${call}`);
	}

	const text = checkSize(codec.encode(state, what), what);
	const { after = {}, expireAfter } = definition;
	const hasEffect =
		step.type === 'act' && (!!step.hasEffect || (Object.hasOwn(after, step.action) && !!after[step.action]));
	if (hasEffect) checkSize(result!, `The result of ${room}.${step.action}(), which its effect needs,`);

	let times: RoomResult['times'];
	try {
		times = timesOf(definition, state, room);
	} catch (error) {
		if (step.type === 'act') throw error;
	}
	const lifetime = expireAfter && expireAfter * 1000;
	return { room: { format: ROOM_FORMAT, version, state }, text, result, hasEffect, times, lifetime };
}

function timesOf({ timers }: RoomDefinition, state: unknown, room: string): RoomResult['times'] {
	if (!timers) return [];
	// A timer that sorts the state in place must not change what is stored.
	const copy = structuredClone(state);

	return Object.entries(timers).flatMap(([action, timer]): [string, number][] => {
		const owner = `The timer \`${action}\` of ${room}`;
		const returned = requireSynchronous(timer?.(copy), asyncMessage(owner)) ?? Infinity;
		const time = returned instanceof Date ? returned.getTime() : returned;
		if (typeof time === 'number' && time > -Infinity) return time === Infinity ? [] : [[action, time]];
		const found = typeof time === 'number' ? returned : `a value of type ${typeof time}`;
		throw new TypeError(
			`${owner} returned ${found}, and nothing was stored. Return a Date, epoch milliseconds, or null for never.`
		);
	});
}

function requireObject(state: unknown, what: string, remedy: string): void {
	if (typeof state === 'object' && state !== null) return;
	const kind = state === null || state === undefined ? state : `a ${typeof state}`;
	throw new TypeError(
		`${what} is ${kind}, and must be an object: an action changes the state in place, and what it returns goes to its caller. ${remedy}`
	);
}

function refuseNewer(stored: StoredRoom, version: number, room: string): void {
	if (stored.format !== ROOM_FORMAT) {
		throw new Error(
			`${room} was stored by a newer sveltekit-adapter-edge (format ${stored.format}), and is left untouched. Upgrade the package.`
		);
	}
	if (stored.version > version) {
		throw new Error(
			`${room} has state of version ${stored.version}, but this code knows only up to version ${version}. The state is left untouched. Deploy the newer code again.`
		);
	}
}

function upToDate(stored: StoredRoom, { version, migrate }: RoomDefinition, room: string): unknown {
	if (stored.version === version) return stored.state;

	const state = migrate?.(stored.state, stored.version);
	if (state === undefined) {
		throw new Error(
			`${room} has state of version ${stored.version}, which is left untouched. Give the room a migrate(state, from) that returns it as version ${version}.`
		);
	}
	return requireSynchronous(state, asyncMessage(`migrate() of ${room}`));
}

function act(
	{ actions }: RoomDefinition,
	name: string,
	call: string,
	state: unknown,
	args: unknown[]
): unknown {
	if (!Object.hasOwn(actions, name)) {
		throw new Error(
			`${call} did not run: the object still runs code from before it was added. Try again in a few minutes.`
		);
	}
	return requireSynchronous(actions[name]!(state, ...args), asyncMessage(call));
}

function asyncMessage(what: string): string {
	return `${what} returned a promise, and nothing was stored. It must be synchronous: await things before you call it.`;
}
