// Answers from KV as the static assets would.

import { waitUntil } from 'cloudflare:workers';
import { KEYS, type StoredFile } from '../../protocol/kv.ts';
import { readEntry, writeEntry, type Entry } from '../cache/entries.ts';
import { app, binding } from '../core/app.ts';
import { isRead, isUnchanged } from '../core/http.ts';
import { decodePath, type RequestUrl } from '../core/request-url.ts';
import { errorResponse } from '../kit/error-response.ts';
import { isImmutable } from '../kit/paths.ts';
import { markDeployed } from './deploy-marker.ts';
import { digestOf, findPage } from './page-index.ts';
import { RETRY_SECONDS } from './tuning.ts';

/** Answers for the chunks of earlier builds, and for the pages that were left out of the static assets. */
export async function serveFromKv(request: Request, url: RequestUrl): Promise<Response | undefined> {
	const { binding: name, shards } = app.manifest.kv!;
	// The build may run in an environment that lacks the binding.
	const kv = binding<KVNamespace | undefined>(name);
	const path = decodePath(url.pathname);
	if (kv) markDeployed(kv);

	if (isImmutable(path))
		return kv && isRead(request) ? serve(request, kv, KEYS.file + (await digestOf(path))) : undefined;

	const found = shards > 0 ? await findPage(path.replaceAll(/\/+/g, '/')) : undefined;
	if (!found) return undefined;
	if (!isRead(request)) return new Response(null, { status: 405 });

	const location = found.canonical.split('/').map(encodeURIComponent).join('/');
	if (location !== url.pathname)
		return new Response(null, { status: 307, headers: { location: location + url.search } });

	const response = kv && (await serve(request, kv, KEYS.page + found.page.digest, found.page));
	if (response) return response;
	console.error(
		kv
			? `KV does not have ${location} yet. Run \`sveltekit-adapter-edge upload\`, with --local for a local run.`
			: `${location} is kept in KV, and this deployment has no binding ${name}. Add the namespace to this environment of the wrangler file, which does not inherit it, and run \`sveltekit-adapter-edge upload\`.`
	);
	return unavailable(request);
}

async function serve(
	request: Request,
	kv: KVNamespace,
	key: string,
	page?: StoredFile
): Promise<Response | undefined> {
	// The assets apply `_headers` and `_redirects` to a file that they lack, too.
	const probe = binding<Fetcher>(app.manifest.assetsBinding).fetch(request.url, {
		method: 'HEAD',
		redirect: 'manual'
	});
	const [rules, entry] = await Promise.all([probe, read(kv, key, new URL(request.url).origin).catch(report)]);
	if (rules.headers.has('location') && rules.status >= 300 && rules.status < 400) return rules;
	if (entry === 'fault') return unavailable(request);
	if (!entry) return undefined;

	const headers = new Headers(entry.headers);
	// Pages with the same content share a key, whatever their type.
	if (page) headers.set('content-type', page.type);
	headers.set('cache-control', 'public, max-age=0, must-revalidate');
	applyRules(headers, rules.headers);

	if (isUnchanged(request, headers.get('etag'))) return new Response(null, { status: 304, headers });
	return new Response(request.method === 'HEAD' ? null : entry.body, { headers });
}

function applyRules(headers: Headers, rules: Headers): void {
	// With `not_found_handling`, the answer also describes a fallback page.
	const isFallback = rules.has('etag') && rules.get('content-type')?.startsWith('text/html');
	for (const [name, value] of rules) {
		if (/^(content-(length|encoding)|transfer-encoding|cf-cache-status)$/.test(name)) continue;
		if (isFallback && (name === 'etag' || name === 'content-type')) continue;
		if (name === 'set-cookie') headers.append(name, value);
		else headers.set(name, value);
	}
}

/** A key's content never changes, so the Cache API may keep it across deployments. */
async function read(kv: KVNamespace, key: string, origin: string): Promise<Entry | undefined> {
	const cacheKey = `${origin}${app.manifest.appPath}/edge/kv/${key}`;
	const cached = await readEntry(cacheKey);
	if (cached) return cached;

	const { value, metadata } = await kv.getWithMetadata<StoredFile>(key, 'arrayBuffer');
	if (!value || !metadata) return undefined;

	const headers: Entry['headers'] = { etag: `"${metadata.digest}"` };
	if (metadata.type) headers['content-type'] = metadata.type;
	const entry = { headers, body: new Uint8Array(value), madeAt: Date.now(), revision: 0 };
	waitUntil(writeEntry(cacheKey, entry));
	return entry;
}

function report(error: unknown): 'fault' {
	console.error('Could not read from KV:', error);
	return 'fault';
}

function unavailable(request: Request): Response {
	const response = errorResponse(request, 503, 'Service Unavailable');
	response.headers.set('retry-after', String(RETRY_SECONDS));
	return response;
}
