// A viewer that speaks the wire protocol itself, so that a test can stop between its steps.

import { parse } from 'devalue';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { WebSocket } from 'ws';

export const TRANSPORTS = ['socket', 'stream'];

const OFFERS = { socket: 'v1 socket', stream: 'v1' };

/** The first step: SvelteKit's own request. `via` is a transport, or 'plain' for a client without ours. */
export async function ask(
	site,
	query,
	argument,
	{ via = 'socket', cookie = '', signal, again, version = 1 } = {}
) {
	const headers = { accept: 'text/event-stream', cookie };
	if (OFFERS[via])
		headers['x-edge-live'] = OFFERS[via] + (version > 1 ? ' v2:tab' : '') + (again ? ' again' : '');
	return site.fetch(await site.remotePath(query, argument), { headers, signal });
}

/** The second step. Rejects with the status when the upgrade is refused. */
export async function openSocket(site, path) {
	const socket = new WebSocket(site.url.replace('http', 'ws') + path);
	const messages = [];
	socket.on('message', (data) => messages.push(String(data)));
	const closed = new Promise((resolve) => socket.on('close', resolve));
	await once(socket, 'open');
	return Object.assign(socket, { messages, closed });
}

export async function ticketFor(site, query, argument) {
	const response = await ask(site, query, argument);
	await response.text();
	return response.headers.get('x-edge-socket');
}

export async function* events(response) {
	let rest = '';
	for await (const text of response.body.pipeThrough(new TextDecoderStream())) {
		const blocks = (rest + text).split('\n\n');
		rest = blocks.pop();
		for (const block of blocks)
			yield block.startsWith('data: ') ? JSON.parse(block.slice(6)) : { type: block };
	}
}

/**
 * Follows a live query as a browser does, and comes again when the connection is lost.
 * Resolves once it has a value or an error, and its socket, if it gets one, is open.
 */
export async function view(site, query, argument, options = {}) {
	const left = new AbortController();
	const ready = Promise.withResolvers();
	const viewer = {
		values: [],
		error: undefined,
		done: false,
		subscriptions: 0,
		socket: undefined,
		leave: () => left.abort(),
		sees: (value) => expect.poll(() => viewer.values.at(-1)).toEqual(value)
	};

	function take(text) {
		viewer.values.push(parse(text, { Money: (cents) => `Money(${cents})` }));
	}

	async function follow(path) {
		const socket = await openSocket(site, path);
		const receive = (message) => {
			if (message[0] === 'v') take(message.slice(1));
			if (message[0] === 'e') viewer.error = JSON.parse(message.slice(1));
			if ('re'.includes(message[0])) socket.terminate();
			if (message[0] === '?') socket.send(message);
		};
		socket.messages.forEach(receive);
		socket.removeAllListeners('message').on('message', (data) => receive(String(data)));
		left.signal.addEventListener('abort', () => socket.close());
		if (left.signal.aborted) socket.close();
		viewer.socket = socket;
		ready.resolve();
		await socket.closed;
	}

	async function subscribe() {
		const again = viewer.values.length > 0;
		const response = await ask(site, query, argument, { ...options, signal: left.signal, again });
		if (response.status >= 500) return response.body.cancel();
		viewer.subscriptions++;
		if (!response.ok) return (viewer.error = { status: response.status });

		const path = response.headers.get('x-edge-socket');
		for await (const event of events(response)) {
			if (event.type === 'result') take(event.result);
			if (event.type === 'error') viewer.error = event.error;
			if (event.type === ': end') viewer.done = true;
			if (!path) ready.resolve();
		}
		if (path) await follow(path);
		else if (options.via === 'plain') viewer.done = true;
	}

	(async () => {
		while (!left.signal.aborted && !viewer.error && !viewer.done) {
			await subscribe().catch(() => {});
			await sleep(viewer.error ? 0 : 50);
		}
		ready.resolve();
	})();

	open.add(viewer);
	await ready.promise;
	return viewer;
}

const open = new Set();

export function leaveAll() {
	for (const viewer of open) viewer.leave();
	open.clear();
}

export function viewMany(count, ...args) {
	return Promise.all(Array.from({ length: count }, () => view(...args)));
}
