import { app, deployment } from '../app.ts';

/** A whole response as plain data, which unlike a `Response` can pass between requests. */
export interface Entry {
	headers: [string, string][];
	body: string;
}

/** Apart from `caches.default`, so that neither the app nor the CDN can read or overwrite an entry. */
const CACHE_NAME = 'sveltekit-adapter-edge';

/** The Cache API obeys `cache-control`, `vary` and others, so an entry's own headers travel in this one. */
const HEADERS = 'x-edge-headers';

/** The Cache API has no notion of a deployment, and wants keys under the Worker's own host. */
export function cacheKey(url: URL): string {
	return `${url.origin}${app.manifest.appPath}/edge/cache/${deployment()}${url.pathname}`;
}

/** Any fault of the cache is a miss. */
export async function readEntry(key: string): Promise<Entry | undefined> {
	try {
		const stored = await (await caches.open(CACHE_NAME)).match(key);
		if (!stored) return undefined;
		const headers = JSON.parse(decodeURIComponent(stored.headers.get(HEADERS) ?? ''));
		return { headers, body: await stored.text() };
	} catch (error) {
		console.warn('Could not read from the Cache API:', error);
		return undefined;
	}
}

export async function writeEntry(key: string, entry: Entry): Promise<void> {
	const headers = {
		'cache-control': 'max-age=31536000',
		[HEADERS]: encodeURIComponent(JSON.stringify(entry.headers))
	};
	try {
		await (await caches.open(CACHE_NAME)).put(key, new Response(entry.body, { headers }));
	} catch (error) {
		console.warn('Could not write to the Cache API:', error);
	}
}
