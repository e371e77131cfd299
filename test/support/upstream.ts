// A server on loopback that an app fetches from, with real encodings and framing.

import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { beforeAll, expect } from 'vitest';

const ENCODERS = { identity: Buffer.from, gzip: gzipSync, br: brotliCompressSync, deflate: deflateSync };

/** `/echo` describes the request, and `/moved` redirects. `/gzip` and its kin answer "héllo" in that encoding. */
export function upstreamForFile() {
	const upstream = {};

	beforeAll(async () => {
		const strays = [];
		const server = createServer(async (request, response) => {
			const { url, headers } = request;
			if (`http://${headers.host}` !== upstream.url) {
				strays.push(headers.host + url);
				return response.writeHead(502).end();
			}
			if (url === '/echo')
				return response.end(JSON.stringify([headers['content-length'], await text(request)]));

			if (url === '/moved') return response.writeHead(302, { location: '/identity' }).end();

			const encoding = url.slice(1).split('?')[0];
			const body = ENCODERS[encoding]('héllo');
			if (encoding !== 'identity') response.setHeader('content-encoding', encoding);
			response.writeHead(200, { 'content-type': 'text/plain', 'content-length': body.length }).end(body);
		});
		await once(server.listen(0, '127.0.0.1'), 'listening');

		const address = `127.0.0.1:${server.address().port}`;
		const relay = {
			name: 'upstream',
			modules: true,
			script: 'export default { fetch: (request, { SERVER }) => SERVER.fetch(request) }',
			compatibilityDate: '2026-12-01',
			serviceBindings: { SERVER: { external: { address, http: {} } } }
		};
		upstream.url = `http://${address}`;
		// Settings of `deploy` that send every request here, so that a Worker cannot reach its own host.
		upstream.asNetwork = { outbound: relay.name, others: () => [relay] };
		return () => {
			server.closeAllConnections();
			server.close();
			expect(strays, 'requests that left the Worker').toEqual([]);
		};
	});
	return upstream;
}
