import type { RunningApp } from '../support/remote.ts';
import { compareCacheHit } from '../support/request-time.ts';

/** A cached page and a cached result, against a bare Cache API read. Returns the worse ratio. */
export async function cacheHits(apps: RunningApp[]): Promise<number> {
	const pages = apps.map(({ url }) => `${url}/cached`);
	const results = apps.map(({ remote }) => remote.prerenderUrl('article', 'tea'));
	return Math.max(
		await compareCacheHit('A cached page', pages),
		await compareCacheHit('A cached prerender() result', results)
	);
}
