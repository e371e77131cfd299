// `x-prerender-revalidate` renews a page. Its data has an entry for each set of loads that a browser
// may ask for, too many to list, so a note in the cache tells them all that they are older than the page.

import { currentContext } from './context.ts';
import { readNote, writeNote, type Tier } from './entries.ts';
import { refill, type Cacheable, type Found } from './fill.ts';
import { globalTier } from './global-tier.ts';

/** Adds that an entry must not be older than the last renewal noted under `key`. */
export function sinceRenewal(key: string, wanted: Cacheable): Cacheable {
	return {
		...wanted,
		renewedAt: readNote<number>(key),
		renewedAnywhereAt: async () => (await globalNote(key, wanted)?.read())?.madeAt
	};
}

/** A renewal that fails leaves the page and its data as they are. */
export async function renew(key: string, wanted: Cacheable): Promise<Found> {
	const madeAt = Date.now();
	const found = await refill(wanted);
	if ('entry' in found || found.isDeliberate) {
		const note = { headers: {}, body: new Uint8Array(), madeAt, revision: 0 };
		await Promise.all([writeNote(key, madeAt), globalNote(key, wanted)?.write(note)]);
	}
	return found;
}

function globalNote(key: string, { lifetime }: Cacheable): Tier | undefined {
	return globalTier?.(key, lifetime, currentContext().visit);
}
