// A thousand viewers are more than one Chromium may connect, so they speak the protocol from Node here.

import { afterEach, expect, test } from 'vitest';
import { browserForFile } from '../../support/browser.ts';
import { freshKey } from '../../support/client.ts';
import { deployForFile } from '../../support/deploy.ts';
import { leaveAll, view, viewMany } from '../../support/viewer.ts';

const VIEWERS = 1000;

const site = deployForFile();
const newTab = browserForFile();
afterEach(leaveAll);

async function crowd(count, query, key) {
	const viewers = [];
	while (viewers.length < count) viewers.push(...(await viewMany(50, site, query, key)));
	return viewers;
}

const allSee = (viewers, value) =>
	expect
		.poll(
			() => viewers.filter(({ values }) => JSON.stringify(values.at(-1)) === JSON.stringify(value)).length
		)
		.toBe(viewers.length);

test('1,000 viewers cost one load per write, and are told to come back over 4 s', async () => {
	const viewers = await crowd(VIEWERS, 'watchBoard', 'crowd');
	await site.write('crowd', 1);
	await allSee(viewers, 1);
	expect(site.lab.reads('crowd')).toBe(2);

	const told = new Promise((resolve) => viewers[0].socket.on('message', (data) => resolve(String(data))));
	for (const viewer of viewers.slice(1)) viewer.socket.once('message', viewer.leave);
	await site.handle('board', 'crowd').disconnect();
	expect(await told).toBe('r4000');
});

test('a tab comes back at a random moment within the time that it is told', async () => {
	const [key, tab] = [freshKey(), await newTab()];
	const sockets = [];
	await tab.routeWebSocket(/socket/, (socket) => sockets.push(socket));
	await tab.clock.install();
	await tab.open(`${site.url}/remote?watch=watchBoard:${key}`);
	await expect.poll(() => sockets.length).toBe(1);

	await tab.clock.pauseAt(Date.now() + 5000);
	await tab.evaluate(() => (Math.random = () => 0.75));
	sockets[0].send('r40000');
	await tab.shows('.state', 'connecting');
	await tab.clock.runFor(29_000);
	expect(tab.remoteCalls()).toHaveLength(1);
	await tab.clock.runFor(1000);
	await tab.clock.runFor(1000);
	await expect.poll(() => tab.remoteCalls().length).toBe(2);
});

test("a busy room's changes share sends, each action is answered, and every viewer ends on the last", async () => {
	const key = freshKey();
	const viewers = await crowd(300, 'watchCounter', key);
	const results = await site.handle('counter', key).many('add', 200);

	expect(new Set(results).size).toBe(200);
	await allSee(viewers, { count: 200 });
	expect(viewers[0].values.length).toBeLessThan(200);
	expect((await view(site, 'watchCounter', key)).values).toEqual([{ count: 200 }]);
});
