// Limits that take real time to reach, side by side.

import { afterAll, test } from 'vitest';
import { freshKey } from '../../support/client.ts';
import { deployForFile } from '../../support/deploy.ts';
import { leaveAll, openSocket, ticketFor, TRANSPORTS, view } from '../../support/viewer.ts';

const site = deployForFile();
const PATIENT = { timeout: 60_000, interval: 250 };
afterAll(leaveAll);

test.concurrent('a ticket that is not used expires, and the object forgets the value', async ({ expect }) => {
	const key = freshKey();
	const path = await ticketFor(site, 'watchBoard', key);
	await expect.poll(() => site.stored('board', key), PATIENT).toEqual({ keys: [], alarm: null });
	await expect(openSocket(site, path)).rejects.toThrow('403');
});

test.concurrent.for(TRANSPORTS)(
	'a loader that hangs is given up after 30 s, and retried (%s)',
	async (via, { expect }) => {
		const key = freshKey();
		const viewer = await view(site, 'watchBoard', key, { via });
		const release = site.lab.hold(key);
		await expect(site.write(key, 'stuck')).rejects.toThrow('passed the limit of 30 s');

		site.lab.set(key, 'recovered');
		release();
		await expect.poll(() => viewer.values).toEqual([0, 'recovered']);
	}
);

test.concurrent('the heartbeat is answered without waking the object', async ({ expect }) => {
	const key = freshKey();
	const socket = await openSocket(site, await ticketFor(site, 'watchBoard', key));
	await site.evict('board', key, 'hibernate');

	socket.send('ping');
	await expect.poll(() => socket.messages).toEqual(['pong']);
	await expect(site.evict('board', key, 'hibernate')).rejects.toThrow(/not.*running/);
	socket.close();
});
