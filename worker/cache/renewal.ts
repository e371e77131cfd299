// `x-prerender-revalidate` renews a page. Its data has an entry for each set of loads that a browser
// may ask for, too many to list, so a note in the cache tells them all that they are older than the page.

import { readNote, writeNote } from './entries.ts';
import { refill, type Cacheable, type Found } from './fill.ts';
import type { Validity } from './validity.ts';

/** Adds to `validity` that an entry must not be older than the last renewal noted under `key`. */
export async function sinceRenewal(
	key: string,
	validity: Cacheable['validity']
): Promise<Validity | undefined> {
	const [renewedAt = 0, inner] = await Promise.all([readNote<number>(key), validity]);
	return inner && { ...inner, holds: (entry) => entry.madeAt >= renewedAt && inner.holds(entry) };
}

/** A renewal that fails leaves the page and its data as they are. */
export async function renew(key: string, wanted: Cacheable): Promise<Found> {
	const startedAt = Date.now();
	const found = await refill(wanted);
	if ('entry' in found || found.isDeliberate) await writeNote(key, startedAt);
	return found;
}
