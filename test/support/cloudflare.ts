// A stand-in for Cloudflare's API on loopback, for as much of it as `wrangler deploy` and `upload` use.

import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

export async function startCloudflare() {
	const cloudflare = {
		/** Key to `{ value, metadata }`. */
		kv: new Map(),
		/** The keys written, in order. */
		writes: [],
		/** After this many more keys, a bulk write stops with a 429. */
		writesLeft: Infinity,
		deployedAt: undefined,
		/** What the last deploy sent. */
		worker: undefined,
		assetManifest: undefined,
		assets: new Map(),
		schedules: undefined,
		unknown: []
	};

	const routes = {
		'GET /keys': (_, url) =>
			[...cloudflare.kv]
				.filter(([name]) => name.startsWith(url.searchParams.get('prefix') ?? ''))
				.map(([name, { metadata }]) => ({ name, metadata })),

		async 'PUT /bulk'(request) {
			for (const { key, value, base64, metadata } of await request.json()) {
				if (cloudflare.writesLeft-- <= 0)
					throw { status: 429, code: 10048, message: 'Your account has reached the free usage limit.' };
				cloudflare.kv.set(key, { value: Buffer.from(value, base64 ? 'base64' : 'utf8'), metadata });
				cloudflare.writes.push(key);
			}
		},
		async 'POST /bulk/get'(request) {
			const { keys } = await request.json();
			return {
				values: Object.fromEntries(keys.map((key) => [key, cloudflare.kv.get(key)?.value.toString() ?? null]))
			};
		},
		async 'DELETE /bulk'(request) {
			for (const key of await request.json()) cloudflare.kv.delete(key);
		},
		'GET /deployments': () => ({
			deployments: cloudflare.deployedAt
				? [{ created_on: new Date(cloudflare.deployedAt), versions: [{ percentage: 100 }] }]
				: []
		}),

		async 'POST /assets-upload-session'(request) {
			cloudflare.assetManifest = (await request.json()).manifest;
			return {
				jwt: 'session',
				buckets: [[...new Set(Object.values(cloudflare.assetManifest).map(({ hash }) => hash))]]
			};
		},
		async 'POST /assets/upload'(request) {
			for (const [hash, file] of await request.formData())
				cloudflare.assets.set(hash, Buffer.from(await file.text(), 'base64'));
			return { jwt: 'complete' };
		},
		async 'PUT /scripts/app'(request) {
			const { metadata, ...modules } = Object.fromEntries(await request.formData());
			cloudflare.worker = { metadata: JSON.parse(metadata), modules };
			cloudflare.deployedAt = Date.now();
			return { id: 'app', etag: 'etag', deployment_id: 'deployment', startup_time_ms: 1 };
		},
		'GET /services/app'() {
			throw { status: 404, code: 10090, message: 'This Worker does not exist.' };
		},
		'GET /workers/subdomain': () => ({ subdomain: 'test' }),
		'GET /app/subdomain': () => ({ enabled: true, previews_enabled: true }),
		'POST /app/subdomain': () => ({ enabled: true, previews_enabled: true })
	};

	const server = createServer(async (req, res) => {
		const { method, headers } = req;
		const url = new URL(req.url, 'http://api');
		const route = Object.keys(routes).find(
			(name) => name.startsWith(`${method} `) && url.pathname.endsWith(name.split(' ')[1])
		);
		res.setHeader('content-type', 'application/json');
		try {
			if (headers.authorization === undefined)
				throw { status: 401, code: 10000, message: 'Authentication error' };
			if (!route) cloudflare.unknown.push(`${method} ${url.pathname}`);
			if (!route) throw { status: 404, code: 10007, message: 'Not found' };

			const request = new Response(await buffer(req), { headers });
			res.end(
				JSON.stringify({ success: true, errors: [], result: (await routes[route](request, url)) ?? {} })
			);
		} catch ({ status = 500, code, message }) {
			res.writeHead(status).end(JSON.stringify({ success: false, errors: [{ code, message }] }));
		}
	});
	await once(server.listen(0, '127.0.0.1'), 'listening');
	onTestFinished(() => void server.close());

	return Object.assign(cloudflare, {
		env: {
			CLOUDFLARE_API_BASE_URL: `http://127.0.0.1:${server.address().port}`,
			CLOUDFLARE_API_TOKEN: 'test',
			CLOUDFLARE_ACCOUNT_ID: 'account'
		}
	});
}
