// Gets one operation to an object, across faults in transit and across releases. Does no I/O of its own.

import { backOff } from '../../../protocol/back-off.ts';
import { CALL_VERSION, describe, type Answer, type Call, type Outcome, type Reply } from './calls.ts';
import { CALL_LONGEST_WAIT_MS, CALL_RETRIES } from './tuning.ts';

export interface Line {
	/** Rejects when the call or its answer is lost. */
	send(call: Call): Promise<Answer>;
	now(): number;
	pause(ms: number): Promise<void>;
}

/** The object could not be reached, or its answer was lost. */
export class Unreachable extends Error {
	/** Trying again at once would make things worse. */
	get overloaded(): boolean {
		return Reflect.get(Object(this.cause), 'overloaded') === true;
	}
}

export async function deliver(line: Line, call: Omit<Call, 'version'>): Promise<Outcome<Reply>> {
	const startedAt = line.now();
	let { operation } = call;
	let cause: unknown;

	for (let failures = 0; ; failures++) {
		const mayHaveRun = failures > 0 && operation.type === 'act';
		let version = CALL_VERSION;
		try {
			const answer = await line.send({ ...call, operation, version });
			const isForgotten = !answer.ok && answer.failure.type === 'forgotten';
			if (answer.version && !isForgotten) return answer;
			// An object of version 1 would lose the effect, and its refusal says to try again.
			if (!answer.version && !mayHaveRun && operation.type === 'act' && operation.hasEffect) return answer;
			// An object of version 1 has done nothing, and keeps no record of what has run.
			if (!mayHaveRun) return await line.send({ ...call, version: (version = 1) });
			break;
		} catch (error) {
			cause = error;
			if (failures === CALL_RETRIES || !mayRepeat({ ...call, version }, Object(error))) break;
		}
		await line.pause(backOff(failures, CALL_LONGEST_WAIT_MS));
		if (operation.type === 'act') operation = { ...operation, age: line.now() - startedAt };
	}
	throw new Unreachable(explainLoss(call, cause), { cause });
}

function mayRepeat(
	{ operation, version }: Call,
	error: { overloaded?: boolean; retryable?: boolean }
): boolean {
	if (error.overloaded || operation.type === 'delete') return false;
	return operation.type === 'act' ? version > 1 : error.retryable === true;
}

function explainLoss({ address, operation }: Omit<Call, 'version'>, cause: unknown): string {
	if (operation.type !== 'act' && operation.type !== 'delete') {
		return `${describe(address)} could not be reached: ${String(cause)}`;
	}
	const method = operation.type === 'act' ? operation.action : 'delete';
	return `${describe(address)}.${method}() failed in transit, so its outcome is unknown: it ran once or not at all. Read the state to find out.`;
}
