// The Worker's side of the way to a live object.

import { backOff } from '../../../protocol/back-off.ts';
import { deployment } from '../../core/app.ts';
import { pause } from '../../core/deadline.ts';
import { objects } from '../../core/objects.ts';
import { runToEnd } from '../../core/run-to-end.ts';
import {
	CALL_VERSION,
	describe,
	type Address,
	type Call,
	type Operation,
	type Outcome,
	type Reply
} from './calls.ts';
import { loadCodec } from './codec.ts';
import { rethrow, Unreachable } from './failures.ts';
import { CALL_RETRIES, CALL_LONGEST_WAIT_MS } from './tuning.ts';

interface Methods {
	call(call: Call): Promise<Outcome<Reply>>;
}

/** Part of what users have stored: with another spelling here, every room would start empty. */
export function objectId({ name, key }: Address): DurableObjectId {
	return objects().idFromName(JSON.stringify([name, key]));
}

/** Runs an operation in the object, and throws here whatever was thrown there. */
export async function call(address: Address, operation: Operation): Promise<Reply> {
	const codec = await loadCodec();
	const delivery = deliver(address, operation);
	const isRead = operation.type === 'get' || operation.type === 'subscribe';
	const outcome = await (isRead ? delivery : runToEnd(delivery));
	return outcome.ok ? outcome.value : rethrow(outcome.failure, codec);
}

/** Like `call`, for the decoded answer. */
export async function ask<T>(address: Address, operation: Operation): Promise<T> {
	const { text } = await call(address, operation);
	return (text === undefined ? undefined : (await loadCodec()).decode(text)) as T;
}

async function deliver(address: Address, operation: Operation): Promise<Outcome<Reply>> {
	const id = objectId(address);
	const message = { version: CALL_VERSION, deployment: deployment(), address, operation };

	for (let failures = 0; ; failures++) {
		try {
			// A stub stays broken after an error, so each try makes its own.
			return await objects<Methods>().get(id).call(message);
		} catch (cause) {
			if (operation.type === 'act' || operation.type === 'delete') {
				const method = operation.type === 'act' ? operation.action : 'delete';
				throw new Unreachable(
					`${describe(address)}.${method}() failed in transit, so its outcome is unknown: it ran once or not at all. It was not repeated. Read the state to find out.`,
					{ cause }
				);
			}
			const fault = new Unreachable(`${describe(address)} could not be reached: ${String(cause)}`, { cause });
			const retryable = Reflect.get(Object(cause), 'retryable') === true;
			if (!retryable || fault.overloaded || failures === CALL_RETRIES) throw fault;
			await pause(backOff(failures, CALL_LONGEST_WAIT_MS));
		}
	}
}

/** Presents a ticket. Returns nothing for an id that this namespace never issued. */
export function redeem(id: string, ticket: string): Promise<Response> | undefined {
	const namespace = objects();
	let parsed: DurableObjectId;
	try {
		parsed = namespace.idFromString(id);
	} catch {
		return undefined;
	}
	return namespace.get(parsed).fetch(`https://live.invalid/?${new URLSearchParams({ ticket })}`, {
		headers: { upgrade: 'websocket' }
	});
}
