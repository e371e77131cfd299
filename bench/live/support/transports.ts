// The ways in which one viewer can connect.

import { once } from 'node:events';
import type { Socket } from 'node:net';
import { WebSocket } from 'ws';
import { fetchExpecting, fetchStream } from '../../support/http.ts';

export interface Connection {
	socket: Socket;
	close: () => unknown;
}

export type Connect = (onData: (data: Buffer) => void) => Promise<Connection>;

const HEADERS = { accept: 'text/event-stream', cookie: 'user=ada' };

/** The first byte of a message that the viewer must send back, as a receipt. */
const RECEIPT_REQUEST = '?'.charCodeAt(0);

export function overSocket(url: string, perMessageDeflate: boolean): Connect {
	return async (onData) => {
		const client = new WebSocket(url.replace('http', 'ws'), { perMessageDeflate, skipUTF8Validation: true });
		client.on('message', (data: Buffer) =>
			data[0] === RECEIPT_REQUEST ? client.send(String(data)) : onData(data)
		);
		const [[{ socket }]] = await Promise.all([once(client, 'upgrade'), once(client, 'open')]);
		if (client.extensions.includes('deflate') !== perMessageDeflate)
			throw new Error('The socket has the wrong compression.');
		return { socket, close: () => (client.close(), client.terminate(), once(client, 'close')) };
	};
}

/** As our transport does: the query, with its hooks, and then the ticket. */
export function overTicket(url: string, perMessageDeflate = false): Connect {
	return async (onData) => {
		const { headers } = await fetchExpecting(url, '"result"', {
			headers: { ...HEADERS, 'x-edge-live': 'v1 socket' }
		});
		return overSocket(new URL(String(headers['x-edge-socket']), url).href, perMessageDeflate)(onData);
	};
}

export function overStream(url: string): Connect {
	return async (onData) => {
		const response = await fetchStream(url, { headers: HEADERS, agent: false });
		response.on('data', onData).on('error', () => {});
		await once(response, 'data');
		return { socket: response.socket, close: () => response.destroy() };
	};
}
