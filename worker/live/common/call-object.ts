// The Worker's side of the way to a live object.

import { ROOM_ID_PREFIX } from '../../../protocol/live.ts';
import { PRESENCE_ID_PREFIX } from '../../../protocol/presence.ts';
import { deployment } from '../../core/app.ts';
import { currentCaller } from '../../core/caller.ts';
import { pause } from '../../core/deadline.ts';
import { runToEnd } from '../../core/run-to-end.ts';
import type { Address, Answer, Call, Operation, Reply, Tab, WorkerRole } from './calls.ts';
import { loadCodec } from './codec.ts';
import { deliver } from './delivery.ts';
import { rethrow } from './failures.ts';
import { JURISDICTIONS, objectsIn } from './placement.ts';

interface Methods {
	call(call: Call): Promise<Answer>;
	post(ticket: string, message: string): Promise<boolean>;
}

type Stub = DurableObjectStub<Methods & Rpc.DurableObjectBranded>;

const ID_PREFIXES = { room: ROOM_ID_PREFIX, presence: PRESENCE_ID_PREFIX, shared: 's' };

/** Part of what users have stored: with another spelling here, every room would start empty. */
export function objectId({ name, key, jurisdiction }: Address): DurableObjectId {
	return objectsIn(jurisdiction).idFromName(JSON.stringify([name, key]));
}

/** What a tab knows a value by. A part of a keyed hash, so it neither tells the key nor reaches the object. */
export function valueId(address: Address): string {
	return ID_PREFIXES[address.kind] + objectId(address).toString().slice(0, 16);
}

/** Runs an operation in the object, and throws here whatever was thrown there. */
export async function call(address: Address, operation: Operation, tab?: Tab): Promise<Reply> {
	const origins = currentCaller()?.origins;
	const codec = await loadCodec();
	const id = objectId(address);
	const { jurisdiction, locationHint } = address;
	// A stub stays broken after an error, so each try makes its own.
	const send = async (message: Call): Promise<Answer> =>
		objectsIn<Methods>(jurisdiction)
			.get(id, locationHint && { locationHint })
			.call(message);
	const delivery = deliver(
		{ send, now: Date.now, pause },
		{ deployment: deployment(), address, operation, tab, origins }
	);

	const isRead = operation.type === 'get' || operation.type === 'subscribe';
	const outcome = await (isRead ? delivery : runToEnd(delivery));
	return outcome.ok ? outcome.value : rethrow(outcome.failure, codec);
}

/** What leads the holder of a ticket to its object, without telling the key. */
export function ticketQuery(address: Address, ticket: string): URLSearchParams {
	const { jurisdiction } = address;
	return new URLSearchParams({
		object: objectId(address).toString(),
		ticket,
		...(jurisdiction && { jurisdiction })
	});
}

/** The object that a `ticketQuery` names. Nothing for an id that its namespace never issued. */
export function objectOf(query: URLSearchParams): Stub | undefined {
	const jurisdiction = JURISDICTIONS.find((each) => each === query.get('jurisdiction'));
	const namespace = objectsIn<Methods>(jurisdiction);
	try {
		return namespace.get(namespace.idFromString(query.get('object') ?? ''));
	} catch {
		return undefined;
	}
}

/** Presents a ticket. The Worker says what it is to the socket, unless it only passes on a browser's. */
export function redeem(query: URLSearchParams, role?: WorkerRole): Promise<Response> | undefined {
	const own = new URLSearchParams({ ticket: query.get('ticket') ?? '', ...(role && { role }) });
	return objectOf(query)?.fetch(`https://live.invalid/?${own}`, { headers: { upgrade: 'websocket' } });
}
