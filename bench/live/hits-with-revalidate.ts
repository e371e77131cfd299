import { INVALIDATIONS } from '../settings.ts';
import type { ByAdapter } from '../support/apps.ts';
import { withCommas } from '../support/report.ts';
import { compareCacheHit } from '../support/request-time.ts';
import { startLiveApp } from './support/apps.ts';

/** A cache hit in an app that calls `revalidate()`, before and after many invalidations. */
export async function hitsWithRevalidate(code: ByAdapter<string>): Promise<void> {
	const { url, remote, stop } = await startLiveApp(code.ours);
	await compareCacheHit('A cached page, in an app that revalidates', [`${url}/cached`]);
	await remote.command('invalidate', INVALIDATIONS);
	await compareCacheHit(`  after ${withCommas(INVALIDATIONS)} invalidations`, [`${url}/cached`]);
	await stop();
}
