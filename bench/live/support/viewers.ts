import { once } from 'node:events';
import { WebSocket } from 'ws';
import { ask, open } from '../../support/http.ts';
import { inParallel } from '../../support/measure.ts';

const HEADERS = { accept: 'text/event-stream', cookie: 'user=ada' };
const LIMIT_MS = 60_000;

/** Many viewers of one value. `join(hear)` connects one, and resolves with its socket. */
export async function crowd(count, join) {
	const sockets = [];
	let wanted;

	await inParallel(count, 50, async () => {
		let had;
		const hear = (data) => {
			if (!wanted || had === wanted || !data.includes(wanted.mark)) return;
			had = wanted;
			if (--wanted.left === 0) wanted.resolve();
		};
		sockets.push(await join(hear));
	});

	return {
		/** Resolves once every viewer has got something that holds `mark`. */
		async sees(mark) {
			const own = (wanted = { mark: Buffer.from(mark), left: count, ...Promise.withResolvers() });
			const timer = setTimeout(
				() => own.reject(new Error(`${own.left} viewers never got ${mark}.`)),
				LIMIT_MS
			);
			await own.promise.finally(() => clearTimeout(timer));
		},
		bytesRead: () => sockets.reduce((sum, socket) => sum + socket.bytesRead, 0),
		leave: () => Promise.all(sockets.map((socket) => socket.leave()))
	};
}

export function overSocket(url, perMessageDeflate) {
	return async (hear) => {
		const client = new WebSocket(url.replace('http', 'ws'), { perMessageDeflate, skipUTF8Validation: true });
		client.on('message', (data) => (data[0] === '?'.charCodeAt(0) ? client.send(String(data)) : hear(data)));
		const [[{ socket }]] = await Promise.all([once(client, 'upgrade'), once(client, 'open')]);
		if (client.extensions.includes('deflate') !== perMessageDeflate)
			throw new Error('The socket has the wrong compression.');
		return Object.assign(socket, {
			leave: () => (client.close(), client.terminate(), once(client, 'close'))
		});
	};
}

/** As our transport does: the query, with its hooks, and then the ticket. */
export function overTicket(url, perMessageDeflate = false) {
	return async (hear) => {
		const { headers } = await ask(url, '"result"', { headers: { ...HEADERS, 'x-edge-live': 'v1 socket' } });
		return overSocket(new URL(headers['x-edge-socket'], url).href, perMessageDeflate)(hear);
	};
}

export function overStream(url) {
	return async (hear) => {
		const response = await open(url, { headers: HEADERS, agent: false });
		await once(
			response.on('data', hear).on('error', () => {}),
			'data'
		);
		return Object.assign(response.socket, { leave: () => response.destroy() });
	};
}
