// A thousand viewers are more than one Chromium may connect, so the built transport runs in Node here.

import { expect, onTestFinished, test, vi } from 'vitest';
import { install } from '../../../dist/client/live/transport.js';
import { deployForFile } from '../../support/deploy.ts';
import { events } from '../../support/viewer.ts';

const VIEWERS = 1000;

const site = deployForFile();

test('1,000 viewers cost one load per write, and reconnect spread out by jitter', async () => {
	const waits = [];
	const left = new AbortController();
	onTestFinished(() => left.abort());

	const url = site.url + (await site.remotePath('watchBoard', 'crowd'));
	vi.stubGlobal('addEventListener', () => {});
	install(`${site.url}/_app/remote/`);

	const latest = Array(VIEWERS).fill();
	const all = (text) => expect.poll(() => latest.filter((value) => value === text).length).toBe(VIEWERS);

	// As SvelteKit's client does, each asks again when its stream breaks.
	async function follow(index, connected) {
		for (let again = false; !left.signal.aborted; again = true) {
			const init = { headers: { accept: 'text/event-stream' }, signal: AbortSignal.any([left.signal]) };
			const timers = again && vi.spyOn(globalThis, 'setTimeout');
			const answer = fetch(`${url}&viewer=${index}`, init);
			if (timers) waits.push(timers.mock.calls[0][1]);
			if (timers) timers.mockRestore();
			try {
				for await (const { result } of events(await answer)) connected((latest[index] = result));
			} catch {
				// Lost, or left.
			}
		}
	}

	for (let start = 0; start < VIEWERS; start += 50) {
		await Promise.all(
			Array.from({ length: 50 }, (_, n) => new Promise((resolve) => follow(start + n, resolve)))
		);
	}
	await site.settled('board', 'crowd');
	await site.write('crowd', 1);
	await all('[1]');
	expect(site.lab.reads('crowd')).toBe(2);

	await site.handle('board', 'crowd').disconnect();
	await site.write('crowd', 2);
	await all('[2]');

	// The waits that the transport chose, not the clock: each second of four gets about a quarter.
	const perSecond = Object.values(Object.groupBy(waits, (ms) => Math.floor(ms / 1000))).map(
		({ length }) => length
	);
	expect(waits).toHaveLength(VIEWERS);
	expect(perSecond).toHaveLength(4);
	expect(Math.max(...perSecond)).toBeLessThan(400);
});
