import { once } from 'node:events';
import { createServer, request as forward } from 'node:http';
import { connect } from 'node:net';
import { Transform } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';

/** A proxy in front of `site`, which stands for all that can go wrong between a browser and Cloudflare. */
export async function faultyNetwork(site) {
	const { hostname: host, port } = new URL(site.url);
	const links = new Set();
	const holds = {};
	const network = {
		/** What happens to live queries: a status to answer with, 'drop', or nothing. */
		fault: undefined,
		blocksSockets: false,
		refused: 0,
		upgrades: 0,
		subscriptions: 0,
		/** All that live queries have been sent. */
		bytes: 0,
		/** Set it to '' to have all that the browser is sent written here, uncompressed. */
		transcript: undefined,
		/** Milliseconds by which each is late: requests, the answers to writes, and what live queries are sent. */
		delays: { requests: 0, answers: 0, messages: 0 },

		/** Stops one of those three until the result is called. */
		hold(kind) {
			const { promise, resolve } = Promise.withResolvers();
			holds[kind] = promise;
			return resolve;
		},

		/** The sockets and event streams that are open. */
		live: () => [...links].filter((pair) => pair.kind === 'messages').length,

		/** Open connections stay open, and carry nothing more. */
		goSilent() {
			for (const [near, far] of links) {
				far.unpipe();
				near.unpipe?.(far);
			}
		},

		/** Open connections break. */
		cut() {
			for (const pair of links) pair.forEach((end) => end.destroy());
		},

		/** Open connections end as if all was well. */
		endQuietly() {
			for (const [near, far] of links) {
				far.unpipe();
				near.end();
			}
		}
	};

	const late = (kind) => Promise.all([network.delays[kind] && sleep(network.delays[kind]), holds[kind]]);

	/** Keeps the order of its chunks, and delays each from its own arrival. */
	function delayLine(kind) {
		let last;
		return new Transform({
			transform(chunk, _, next) {
				if (kind === 'messages') network.bytes += chunk.length;
				if (network.transcript !== undefined) network.transcript += chunk;
				last = Promise.all([last, late(kind)]).then(() => this.push(chunk));
				next();
			},
			flush: (next) => Promise.resolve(last).then(() => next())
		});
	}

	function link(near, far, kind) {
		const pair = Object.assign([near, far], { kind });
		links.add(pair);
		far.pipe(delayLine(kind)).pipe(near);
		for (const end of pair) end.on('error', () => pair.forEach((each) => each.destroy()));
		near.on('close', () => links.delete(pair) && far.destroy());
	}

	const server = createServer(async (request, response) => {
		const { url: path, method, headers } = request;
		if (network.fault && headers.accept === 'text/event-stream') {
			network.refused++;
			return network.fault === 'drop' ? response.destroy() : response.writeHead(network.fault).end();
		}
		if (headers.accept === 'text/event-stream') network.subscriptions++;
		if (network.transcript !== undefined) headers['accept-encoding'] = 'identity';
		await late('requests');
		const onward = forward({ host, port, path, method, headers, agent: false }, async (answer) => {
			if (method === 'POST') await late('answers');
			if (response.destroyed) return answer.destroy();
			const kind = headers.accept === 'text/event-stream' ? 'messages' : undefined;
			link(response.writeHead(answer.statusCode, answer.headers), answer, kind);
		});
		request.pipe(onward.on('error', () => response.destroy()));
	});

	server.on('upgrade', ({ url, headers }, near) => {
		network.upgrades++;
		if (network.blocksSockets) return near.destroy();
		if (network.transcript !== undefined) delete headers['sec-websocket-extensions'];
		const far = connect(Number(port), host);
		const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
		far.write(`GET ${url} HTTP/1.1\r\n${lines.join('')}\r\n`);
		near.pipe(far);
		near.on('end', () => near.destroy());
		link(near, far, 'messages');
	});

	await once(server.listen(0, '127.0.0.1'), 'listening');
	onTestFinished(() => {
		network.cut();
		server.closeAllConnections();
		server.close();
	});
	return Object.assign(network, { url: `http://127.0.0.1:${server.address().port}` });
}
