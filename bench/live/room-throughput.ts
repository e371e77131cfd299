import assert from 'node:assert/strict';
import { ROOM_THROUGHPUT, VIEWERS } from '../settings.ts';
import type { ByAdapter } from '../support/apps.ts';
import { inParallel } from '../support/measure.ts';
import type { RemoteClient } from '../support/remote.ts';
import { report } from '../support/report.ts';
import { startLiveApp } from './support/apps.ts';
import { overTicket } from './support/transports.ts';
import { connectViewers } from './support/viewers.ts';

/** A room's actions a second, by the size of its state, without viewers and with them. */
export async function roomThroughput(code: ByAdapter<string>): Promise<void> {
	const app = await startLiveApp(code.ours);
	for (const [size, rows] of Object.entries(ROOM_THROUGHPUT.rowsBySize)) {
		for (const viewerCount of [0, VIEWERS]) {
			const rate = await actionsPerSecond(app.remote, rows, viewerCount);
			report(`Room of ${size}, ${viewerCount} viewers`, `${Math.round(rate)} actions a second`);
		}
	}
	await app.stop();
}

async function actionsPerSecond(remote: RemoteClient, rows: number, viewerCount: number): Promise<number> {
	const { writers, durationMs } = ROOM_THROUGHPUT;
	const key = `${rows} rows, ${viewerCount} viewers`;
	const viewers = await connectViewers(viewerCount, overTicket(remote.queryUrl('watchCounter', key)));
	const results: string[] = [];
	const began = performance.now();

	await inParallel(writers, writers, async () => {
		while (performance.now() - began < durationMs) results.push((await remote.command('add', key)).text);
	});
	const last = results.length + 1;
	// In devalue's format the count follows the object that holds it.
	await Promise.all([
		viewerCount && viewers.allReceive(`"rows":2},${last},`),
		remote.command('add', key, `,${last}]`)
	]);
	assert.equal(new Set(results).size, results.length);

	const rate = (last * 1000) / (performance.now() - began);
	await viewers.leave();
	return rate;
}
