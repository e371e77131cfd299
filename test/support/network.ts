import { once } from 'node:events';
import { createServer, request as forward } from 'node:http';
import { connect } from 'node:net';
import { onTestFinished } from 'vitest';

/** A proxy in front of `site`, which stands for all that can go wrong between a browser and Cloudflare. */
export async function faultyNetwork(site) {
	const { hostname: host, port } = new URL(site.url);
	const links = new Set();
	const network = {
		/** What happens to live queries: a status to answer with, 'drop', or nothing. */
		fault: undefined,
		blocksSockets: false,
		refused: 0,
		upgrades: 0,

		/** Open connections stay open, and carry nothing more. */
		goSilent() {
			for (const [near, far] of links) {
				far.unpipe(near);
				near.unpipe?.(far);
			}
		},

		/** Open connections end as if all was well. */
		endQuietly() {
			for (const [near, far] of links) {
				far.unpipe(near);
				near.end();
			}
		}
	};

	function link(near, far) {
		const pair = [near, far];
		links.add(pair);
		far.pipe(near);
		for (const end of pair) end.on('error', () => pair.forEach((each) => each.destroy()));
		near.on('close', () => links.delete(pair) && far.destroy());
	}

	const server = createServer((request, response) => {
		const { url: path, method, headers } = request;
		if (network.fault && headers.accept === 'text/event-stream') {
			network.refused++;
			return network.fault === 'drop' ? response.destroy() : response.writeHead(network.fault).end();
		}
		const onward = forward({ host, port, path, method, headers, agent: false }, (answer) =>
			link(response.writeHead(answer.statusCode, answer.headers), answer)
		);
		request.pipe(onward.on('error', () => response.destroy()));
	});

	server.on('upgrade', ({ url, headers }, near) => {
		network.upgrades++;
		if (network.blocksSockets) return near.destroy();
		const far = connect(Number(port), host);
		const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
		far.write(`GET ${url} HTTP/1.1\r\n${lines.join('')}\r\n`);
		near.pipe(far);
		link(near, far);
	});

	await once(server.listen(0, '127.0.0.1'), 'listening');
	onTestFinished(() => {
		for (const pair of links) pair.forEach((end) => end.destroy());
		server.closeAllConnections();
		server.close();
	});
	return Object.assign(network, { url: `http://127.0.0.1:${server.address().port}` });
}
