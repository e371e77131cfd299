// An action that is written as a reducer returns the next state, and so stores nothing.

import { describe, type Address } from '../live/common/calls.ts';
import { loadCodec } from '../live/common/codec.ts';
import type { Runner } from '../live/object/ports.ts';
import { runner } from '../live/object/runner.ts';

const warned = new Set<string>();

/** Runs a room's step, and warns once of each such action. */
export const runRoomWithAdvice: Runner['room'] = async (address, stored, step) => {
	const before = structuredClone(stored);
	const outcome = await runner.room(address, stored, step);
	if (step.type !== 'act' || !outcome.ok) return outcome;

	const { room, text, result = text } = outcome.value;
	if (result === text || !isLike((await loadCodec()).decode(result), room.state as object)) return outcome;

	const untouched = await runner.room(address, before, { type: 'get' });
	if (untouched.ok && untouched.value.text === text) warn(address, step.action);
	return outcome;
};

function isLike(value: unknown, state: object): boolean {
	if (typeof value !== 'object' || value === null) return false;
	if (Object.getPrototypeOf(value) !== Object.getPrototypeOf(state)) return false;
	return Array.isArray(state) || Object.keys(state).every((key) => key in value);
}

function warn(address: Address, action: string): void {
	const id = JSON.stringify([address.name, action]);
	if (warned.has(id)) return;
	warned.add(id);
	console.warn(
		`${describe(address)}.${action}() changed nothing, and returned what looks like a new state. What an action returns goes to its caller and is not stored. Change the state in place, as in \`state.count += 1\`.`
	);
}
