// Connects a viewer to the object with no app code in between: by a socket of its own or, where that is blocked, through this Worker.

import { event, valueEvent } from '../../../protocol/events.ts';
import {
	includedMessage,
	READMIT,
	RECEIPT,
	SOCKET_HEADER,
	VALUE,
	VALUE_HEADER
} from '../../../protocol/live.ts';
import { PRESENT } from '../../../protocol/presence.ts';
import { valueId } from '../common/call-object.ts';
import { listen } from '../common/object-socket.ts';
import { KEEP_ALIVE, unlessIdle } from './keep-alive.ts';
import type { Grant, LiveRequest } from './live-request.ts';
import { ticketPath } from './socket.ts';

export function handOff(request: Request, original: Response, live: LiveRequest, grant: Grant): Response {
	const { address, ticket, text, position, writes = [] } = grant;
	const isV2 = live.tab !== undefined && position !== undefined;
	const first = isV2
		? (writes.length > 0 ? event(includedMessage(position, writes)) : '') + event(VALUE + position + text)
		: valueEvent(text);

	const response = new Response(
		live.hasSocket ? first : relay(first, grant, request.signal, live.keepAliveMs),
		original
	);
	if (isV2) response.headers.set(VALUE_HEADER, valueId(address));
	if (live.hasSocket) response.headers.set(SOCKET_HEADER, ticketPath(address, ticket));
	return response;
}

/** The object's messages as events. The stream ends when the socket is lost, and the tab then subscribes again. */
function relay(
	first: string,
	grant: Grant,
	left: AbortSignal,
	keepAliveMs: number | undefined
): ReadableStream<Uint8Array> {
	const encoder = new TextEncoder();
	const postPath = ticketPath(grant.address, grant.ticket);
	const over = new AbortController();
	const signal = AbortSignal.any([left, over.signal]);
	/** A receipt waits its turn, so a tab that reads slowly makes the object skip values, and this stays short. */
	let queue: (string | (() => void))[] = [first];
	let changed = Promise.withResolvers<true>();

	function onMessage(message: string, send: (reply: string) => void): void {
		// A value that waited here must not outlive a `disconnect()`.
		if (message[0] === READMIT) queue = [];
		if (message === PRESENT) message += postPath;
		queue.push(message[0] === RECEIPT ? () => send(message) : event(message));
		changed.resolve(true);
	}

	const onLost = (): void => over.abort();
	signal.addEventListener('abort', () => changed.resolve(true));
	listen(grant, { signal, onMessage, onLost }, 'relay').catch(onLost);

	return new ReadableStream(
		{
			async pull(controller) {
				for (;;) {
					const next = queue.shift();
					if (typeof next === 'string') return controller.enqueue(encoder.encode(next));
					if (next) next();
					else if (signal.aborted) return controller.close();
					else if (!(await unlessIdle((changed = Promise.withResolvers()).promise, keepAliveMs)))
						queue.push(KEEP_ALIVE);
				}
			},
			cancel: onLost
		},
		{ highWaterMark: 0 }
	);
}
