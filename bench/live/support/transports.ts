// The ways in which one viewer can connect, and how it reads what it is sent.

import { unflatten, parse } from 'devalue';
import assert from 'node:assert/strict';
import { once } from 'node:events';
import type { Socket } from 'node:net';
import { WebSocket } from 'ws';
import type { Nodes } from '../../../protocol/graph.ts';
import { OFFER_SOCKET, PATCH, RECEIPT, SOCKET_HEADER, VALUE } from '../../../protocol/live.ts';
import { applyPatch, type Patch } from '../../../protocol/patch.ts';
import { fetchExpecting, fetchStream } from '../../support/http.ts';
import { tabHeaders } from '../../support/remote.ts';

export interface Connection {
	socket: Socket;
	close: () => unknown;
	/** An event stream has none. */
	send?: (message: string) => void;
}

/** What a viewer has after a message. */
export interface Held {
	value: unknown;
	nodes?: Nodes;
	position?: number;
}

export interface Transport {
	/** Resolves once the first value, if there is one, has been passed on. */
	connect(onMessage: (message: Buffer) => void, viewer: number): Promise<Connection>;
	read(message: string, before: Held | undefined): Held;
}

const HEADERS = { accept: 'text/event-stream', cookie: 'user=ada' };
const RECEIPT_BYTE = RECEIPT.charCodeAt(0);
const EVENT = { start: 'data: ', end: '\n\n' };

/** Each message is the value, as text. */
export function overSocket(url: string, perMessageDeflate = true): Transport {
	return {
		async connect(onMessage) {
			const client = new WebSocket(url.replace('http', 'ws'), {
				perMessageDeflate,
				skipUTF8Validation: true
			});
			client.on('message', (data: Buffer) =>
				data[0] === RECEIPT_BYTE ? client.send(String(data)) : onMessage(data)
			);
			const [[{ socket }]] = await Promise.all([once(client, 'upgrade'), once(client, 'open')]);
			assert.equal(client.extensions.includes('deflate'), perMessageDeflate, 'The wrong compression');
			return {
				socket,
				send: (message) => client.send(message),
				close: () => (client.close(), client.terminate(), once(client, 'close'))
			};
		},
		read: (value) => ({ value })
	};
}

/** As our transport does: the query, with its hooks, then the ticket, and from there on patches. */
export function overTicket(url: string, perMessageDeflate = true): Transport {
	return {
		async connect(onMessage, viewer) {
			const { headers, text } = await fetchExpecting(url, EVENT.start + VALUE, {
				headers: { ...HEADERS, ...tabHeaders(OFFER_SOCKET) }
			});
			onMessage(Buffer.from(text.slice(EVENT.start.length, text.indexOf(EVENT.end))));
			const address = new URL(String(headers[SOCKET_HEADER]), url).href;
			return overSocket(address, perMessageDeflate).connect(onMessage, viewer);
		},
		read: readMessage
	};
}

/** Each viewer connects in its own way, as to its own URL. All must read alike. */
export function perViewer(transportOf: (viewer: number) => Transport): Transport {
	return {
		connect: (onMessage, viewer) => transportOf(viewer).connect(onMessage, viewer),
		read: transportOf(0).read
	};
}

/** Reads a whole value or a patch. */
export function readMessage(message: string, before?: Held): Held {
	const [, type, digits, content] = /(.)(\d+)(.*)/s.exec(message)!;
	const position = Number(digits);
	let nodes = JSON.parse(content!);
	if (type !== VALUE) {
		const [distance, ...patch] = nodes as [number, ...Patch];
		assert.deepEqual([type, position - distance], [PATCH, before?.position]);
		nodes = applyPatch(before!.nodes!, patch);
	}
	return { value: unflatten(nodes), nodes, position };
}

/** As SvelteKit's own client does. */
export function overStream(url: string): Transport {
	return {
		async connect(onMessage) {
			const response = await fetchStream(url, { headers: HEADERS, agent: false });
			const first = Promise.withResolvers<void>();
			let rest = '';
			response.setEncoding('utf8').on('error', () => {});
			response.on('data', (chunk: string) => {
				const events = (rest + chunk).split(EVENT.end);
				rest = events.pop()!;
				for (const event of events.filter((each) => each.startsWith(EVENT.start))) {
					onMessage(Buffer.from(event.slice(EVENT.start.length)));
					first.resolve();
				}
			});
			await first.promise;
			return { socket: response.socket, close: () => response.destroy() };
		},
		read: (message) => ({ value: parse(JSON.parse(message).result) })
	};
}

/** As the agents SDK's client does. Its other messages are left out. */
export function overAgentSocket(url: string): Transport {
	return {
		async connect(onMessage, viewer) {
			const first = Promise.withResolvers<void>();
			const connection = await overSocket(url).connect((message) => {
				if (message.lastIndexOf('"cf_agent_state"') === -1) return;
				onMessage(message);
				first.resolve();
			}, viewer);
			await first.promise;
			return connection;
		},
		read: (message) => ({ value: JSON.parse(message).state })
	};
}
