// A stand-in for Cloudflare's API on loopback, for as much of it as `wrangler deploy` and `upload` use.

import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { onTestFinished } from 'vitest';

export async function startCloudflare() {
	const cloudflare = {
		/** Key to `{ value, metadata }`. */
		kv: new Map(),
		/** The keys written, in order. */
		writes: [],
		/** After this many more keys, a bulk write stops with a 429. */
		writesLeft: Infinity,
		/** Key to how many more bulk requests leave it undone, and list it as unsuccessful. */
		refusals: new Map(),
		deployedAt: undefined,
		/** What the last deploy sent. */
		worker: undefined,
		assetManifest: undefined,
		assets: new Map(),
		schedules: undefined,
		unknown: []
	};

	function inBulk(entries, change) {
		const unsuccessful_keys = [];
		for (const entry of entries) {
			const key = entry.key ?? entry;
			const refusals = cloudflare.refusals.get(key);
			if (refusals > 0) {
				cloudflare.refusals.set(key, refusals - 1);
				unsuccessful_keys.push(key);
			} else change(entry);
		}
		return { successful_key_count: entries.length - unsuccessful_keys.length, unsuccessful_keys };
	}

	const routes = {
		'GET /keys': (_, url) =>
			[...cloudflare.kv]
				.filter(([name]) => name.startsWith(url.searchParams.get('prefix') ?? ''))
				.map(([name, { metadata }]) => ({ name, metadata })),

		async 'PUT /bulk'(request) {
			return inBulk(await request.json(), ({ key, value, base64, metadata }) => {
				if (cloudflare.writesLeft-- <= 0)
					throw { status: 429, code: 10048, message: 'Your account has reached the free usage limit.' };
				cloudflare.kv.set(key, { value: Buffer.from(value, base64 ? 'base64' : 'utf8'), metadata });
				cloudflare.writes.push(key);
			});
		},
		async 'POST /bulk/get'(request) {
			const { keys } = await request.json();
			const values = Object.fromEntries(
				keys.map((key) => [key, cloudflare.kv.get(key)?.value.toString() ?? null])
			);
			if (JSON.stringify(values).length > 25e6)
				throw { status: 413, code: 413, message: 'The answer is too large.' };
			return { values };
		},
		'GET /values/'(_, url) {
			const stored = cloudflare.kv.get(decodeURIComponent(url.pathname.split('/').at(-1)));
			if (!stored) throw { status: 404, code: 10009, message: 'Key not found' };
			return Buffer.from(stored.value);
		},
		async 'DELETE /bulk'(request) {
			return inBulk(await request.json(), (key) => cloudflare.kv.delete(key));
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
		const path = url.pathname.replace(/(?<=\/values\/).*/, '');
		const route = Object.keys(routes).find(
			(name) => name.startsWith(`${method} `) && path.endsWith(name.split(' ')[1])
		);
		res.setHeader('content-type', 'application/json');
		try {
			if (headers.authorization === undefined)
				throw { status: 401, code: 10000, message: 'Authentication error' };
			if (!route) cloudflare.unknown.push(`${method} ${url.pathname}`);
			if (!route) throw { status: 404, code: 10007, message: 'Not found' };

			const request = new Response(await buffer(req), { headers });
			const result = (await routes[route](request, url)) ?? {};
			const body = Buffer.isBuffer(result) ? result : JSON.stringify({ success: true, errors: [], result });
			res.setHeader('content-encoding', 'gzip').end(gzipSync(body, { level: 1 }));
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
