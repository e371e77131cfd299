// The Worker's side of the way to a live object.

import { ROOM_ID_PREFIX } from '../../../protocol/live.ts';
import { deployment } from '../../core/app.ts';
import { pause } from '../../core/deadline.ts';
import { objects } from '../../core/objects.ts';
import { runToEnd } from '../../core/run-to-end.ts';
import type { Address, Answer, Call, Operation, Reply, Tab } from './calls.ts';
import { loadCodec } from './codec.ts';
import { deliver } from './delivery.ts';
import { rethrow } from './failures.ts';

interface Methods {
	call(call: Call): Promise<Answer>;
}

/** Part of what users have stored: with another spelling here, every room would start empty. */
export function objectId({ name, key }: Address): DurableObjectId {
	return objects().idFromName(JSON.stringify([name, key]));
}

/** What a tab knows a value by. A part of a keyed hash, so it neither tells the key nor reaches the object. */
export function valueId(address: Address): string {
	return (address.kind === 'room' ? ROOM_ID_PREFIX : 's') + objectId(address).toString().slice(0, 16);
}

/** Runs an operation in the object, and throws here whatever was thrown there. */
export async function call(address: Address, operation: Operation, tab?: Tab): Promise<Reply> {
	const codec = await loadCodec();
	const id = objectId(address);
	// A stub stays broken after an error, so each try makes its own.
	const send = async (message: Call): Promise<Answer> => objects<Methods>().get(id).call(message);
	const delivery = deliver(
		{ send, now: Date.now, pause },
		{ deployment: deployment(), address, operation, tab }
	);

	const isRead = operation.type === 'get' || operation.type === 'subscribe';
	const outcome = await (isRead ? delivery : runToEnd(delivery));
	return outcome.ok ? outcome.value : rethrow(outcome.failure, codec);
}

/**
 * Presents a ticket. Returns nothing for an id that this namespace never issued. With `version`, the socket
 * speaks that protocol, whatever the ticket was issued for.
 */
export function redeem(id: string, ticket: string, version?: 1): Promise<Response> | undefined {
	const namespace = objects();
	let parsed: DurableObjectId;
	try {
		parsed = namespace.idFromString(id);
	} catch {
		return undefined;
	}
	const query = new URLSearchParams({ ticket, ...(version && { version: String(version) }) });
	return namespace.get(parsed).fetch(`https://live.invalid/?${query}`, { headers: { upgrade: 'websocket' } });
}
