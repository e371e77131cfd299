import { gzipSync } from 'node:zlib';
import { weigh, weighTransport } from '../../test/support/weigh.ts';
import type { ByAdapter } from '../support/apps.ts';
import { report } from '../support/report.ts';

/** The bytes that the adapter adds to the Worker and to the browser. */
export async function bundleSize({ ours, official }: ByAdapter<string>): Promise<void> {
	const bytes = Buffer.byteLength(ours) - Buffer.byteLength(official);
	const gzipped = gzipSync(ours).length - gzipSync(official).length;
	report('Added to the Worker, with caches', `${bytes} bytes, ${gzipped} gzipped`);
	report('Added to the browser, by the transport', `${(await weighTransport()).bytes} bytes gzipped`);
	report('  by cached()', `${(await weigh('cached, clearCached', 'index')).bytes} bytes gzipped`);
}
