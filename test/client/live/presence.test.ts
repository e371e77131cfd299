// Guarantee 13: presence is true. presence-model.test.ts has the limits of time.

import { describe, expect, test } from 'vitest';
import { freshKey } from '../../support/client.ts';
import { deployForFile } from '../../support/deploy.ts';
import { WAYS } from '../../support/tab-page.ts';
import { togetherPageForFile } from '../../support/together-page.ts';

const site = deployForFile();
const join = togetherPageForFile();

const member = (id, status) => ({ id, name: id.toUpperCase(), status });
const say = (tab, status) => tab.evaluate((each) => announce(query, each), status);

describe.each(WAYS)('over %s', (way) => {
	test('members see one another and their statuses, through reconnects and without a flicker', async () => {
		const value = ['here', freshKey()];
		const ada = await join(site, value, 'ada');
		const bob = await join(site, value, 'bob', { way });
		await say(bob, { x: 1, password: 'not in the schema' });
		await ada.sees([member('ada'), member('bob', { x: 1 })]);
		await say(ada, { x: 2, at: new Date(0) });
		const moved = member('ada', { x: 2, at: new Date(0).toJSON() });
		await bob.sees([moved, member('bob', { x: 1 })]);

		await ada.evaluate(() => shown.splice(0, shown.length - 1));
		await bob.evaluate(() => refreshAll());
		bob.network.cut();
		await say(bob, { x: 3 });
		await ada.sees([moved, member('bob', { x: 3 })]);
		expect(await ada.history()).toEqual([1, 3].map((x) => [moved, member('bob', { x })]));
		expect(ada.network.transcript).not.toMatch(/@example.com|password/);
		expect([ada.errors, bob.errors]).toEqual([[], []]);
	});

	test('after a reset the members stay, and each tab sends its status again', async () => {
		const value = ['here', freshKey()];
		const [ada, bob] = [await join(site, value, 'ada'), await join(site, value, 'bob', { way })];
		await say(bob, { x: 1 });
		await ada.sees([member('ada'), member('bob', { x: 1 })]);
		await ada.evaluate(() => shown.splice(0));

		const { subscriptions } = ada.network;
		await site.evict(...value, 'close');
		await expect.poll(() => ada.network.subscriptions).toBeGreaterThan(subscriptions);
		await say(ada, { x: 2 });
		await ada.sees([member('ada', { x: 2 }), member('bob', { x: 1 })]);
		expect(new Set((await ada.history()).map(({ length }) => length))).toEqual(new Set([2]));
	});

	test("a status that fails its schema or its size is dropped, and the sender's console says why", async () => {
		const ada = await join(site, ['here', freshKey()], 'ada', { way });
		const dropped = () => ada.logged.filter((text) => text.includes('announce()'));
		await say(ada, { x: 1, note: 'é'.repeat(600) });
		await say(ada, { x: 'left' });
		await expect
			.poll(dropped)
			.toEqual([
				expect.stringContaining('over the limit of 1 KiB'),
				expect.stringContaining('fails the `status` schema at `x`: Invalid type: Expected number')
			]);
		await say(ada, { x: 1 });
		await ada.sees([member('ada', { x: 1 })]);
		expect(await ada.history()).toEqual([[], [member('ada')], [member('ada', { x: 1 })]]);
	});
});

test('a member goes with their last tab, however it was connected and however it left', async () => {
	const value = ['here', freshKey()];
	const spectator = await join(site, value);
	const tabs = [];
	for (const [user, way] of [['ada'], ['ada'], ['bob'], ['cy', 'a stream'], ['di', 'a loop'], ['ed']])
		tabs.push(await join(site, value, user, { way }));
	await say(tabs[0], { x: 1 });
	await spectator.sees([member('ada', { x: 1 }), ...['bob', 'cy', 'di', 'ed'].map((id) => member(id))]);
	await say(tabs[1], { x: 2 });
	await tabs[0].sees([member('ada', { x: 2 }), ...['bob', 'cy', 'di', 'ed'].map((id) => member(id))]);

	await Promise.all([...tabs.slice(1, 5).map((tab) => tab.close()), tabs[5].evaluate(() => goto('/lobby'))]);
	await spectator.sees([member('ada', { x: 2 })]);
});

test('announce() makes no request, and sends the newest of many statuses', async () => {
	const ada = await join(site, ['here', freshKey()], 'ada');
	const [requests, frames] = [ada.requests.length, []];
	ada.sockets[0].on('framesent', ({ payload }) => payload[0] === 's' && frames.push(payload));
	await ada.evaluate(() => Array.from({ length: 1000 }, (_, x) => announce(query, { x })));
	await ada.sees([member('ada', { x: 999 })]);
	expect(frames.length).toBeLessThanOrEqual(2);
	expect(ada.requests).toHaveLength(requests);
});

test('without a socket, the tab posts its heartbeat', async () => {
	const ada = await join(site, ['here', freshKey()], 'ada', {
		way: 'a stream',
		prepare: (tab) => tab.clock.install()
	});
	await say(ada, { x: 1 });
	await ada.sees([member('ada', { x: 1 })]);
	const beat = ada.waitForResponse((response) => response.request().postData() === 'ping');
	await ada.clock.runFor(20_000);
	expect((await beat).status()).toBe(204);
});

test.each([
	['here', undefined, 'this tab is not a member'],
	['game', 'ada', 'does not return the watch() of a presence()']
])('announce() to %s as %s says why it does nothing', async (name, user, reason) => {
	const tab = await join(site, [name, freshKey()], user);
	await say(tab, { x: 1 });
	await expect.poll(() => tab.logged.join()).toContain(reason);
	await tab.shows('#state', 'connected');
});
