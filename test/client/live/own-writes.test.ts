// Guarantees 7 and 9: you see your own write, and a tab never goes back.

import { describe, expect, test } from 'vitest';
import { freshKey } from '../../support/client.ts';
import { tabPageForFile, WAYS } from '../../support/tab-page.ts';

const { site, open } = tabPageForFile();

/** Resolves with what the query and the page hold as the command resolves. */
function write(tab, input) {
	return tab.evaluate(async (argument) => {
		await remote.write(argument);
		const texts = ['#current', '#awaited'].map((id) => Number(document.querySelector(id).textContent));
		return [query.current.count ?? query.current, ...texts];
	}, input);
}

describe.each(WAYS)('over %s', (way) => {
	test.each(['counter', 'board'])('a command resolves with its change to a %s on the page', async (name) => {
		const { key, tab, network } = await open(name, way);
		Object.assign(network.delays, { requests: 50, messages: 300 });
		for (const count of [1, 2]) {
			site.lab.set(key, count);
			expect(await write(tab, { name, key })).toEqual([count, count, count]);
		}
	});

	test('a form shows its write, passes the app again without a flicker, and costs one load', async () => {
		const { key, tab, network, hasShown } = await open('board', way);
		Object.assign(network.delays, { requests: 100, messages: 150 });
		const [loads, subscriptions] = [site.lab.reads(key), tab.remoteCalls('watchBoard').length];

		site.lab.set(key, 1);
		await tab.click('#write');
		await expect.poll(() => tab.evaluate(() => window.submitted)).toBe(1);
		await expect.poll(network.live).toBe(1);
		await hasShown(0, 1);
		expect([site.lab.reads(key), tab.remoteCalls('watchBoard').length]).toEqual([
			loads + 1,
			subscriptions + 1
		]);
	});

	test('reconnects that outpace the line still bring values', async () => {
		const { tab, network, other, hasShown } = await open('counter', way);
		const releaseFirst = await reconnectHeld(tab, network, 'requests');
		await other(1, 1);
		const releaseNext = await reconnectHeld(tab, network, 'requests');

		releaseFirst();
		await hasShown(0, 1);
		releaseNext();
		await other(2, 1);
		await hasShown(0, 1, 2);
	});

	test('a reconnect that overtook the one before it does not take the page back', async () => {
		const { tab, network, other, hasShown } = await open('counter', way);
		const releaseFirst = await reconnectHeld(tab, network, 'requests');
		network.hold('requests')();
		const { bytes } = network;
		const releaseOlder = await reconnectHeld(tab, network, 'messages');
		await expect.poll(() => network.bytes).toBeGreaterThan(bytes);
		await other(1, 1);

		network.hold('messages')();
		releaseFirst();
		await hasShown(0, 1);
		releaseOlder();
		await tab.shows('#state', 'connected');
		await other(2, 1);
		await hasShown(0, 1, 2);
	});

	test("a late answer that carries the query's value does not take the page back", async () => {
		const { key, tab, network, other, hasShown } = await open('counter', way);
		const release = network.hold('answers');
		const written = write(tab, { key, reconnect: true });
		await hasShown(0, 1);
		await other(2, 1);
		await hasShown(0, 1, 2);

		release();
		expect(await written).toEqual([2, 2, 2]);
		await other(3, 1);
		await hasShown(0, 1, 2, 3);
	});
});

test('an enhanced form action waits too, also for a write below a fetch of the own origin', async () => {
	const { tab, network } = await open('counter');
	network.delays.messages = 300;
	await tab.click('#action');
	await expect.poll(() => tab.evaluate(() => window.submitted)).toBe(1);
});

test('the wait ends when the change does not come, and the change shows when it does', async () => {
	const { key, tab, network, hasShown } = await open('counter');
	const release = network.hold('messages');
	expect(await write(tab, { key })).toEqual([0, 0, 0]);
	release();
	await hasShown(0, 1);
});

test('a query that is not connected, and a value that the tab does not watch, are not waited for', async () => {
	const { key, tab, network } = await open('counter', 'a socket', (own) => own.clock.install());
	network.fault = 503;
	await site.handle('counter', key).disconnect();
	await tab.shows('#state', 'connecting');

	// With the clock stopped, a wait would never end. Only Svelte's frame is let through.
	await tab.clock.pauseAt(Date.now() + 60_000);
	await tab.evaluate(() => (window.requestAnimationFrame = queueMicrotask.bind(window)));
	for (const room of [key, freshKey()]) expect(await write(tab, { key: room })).toEqual([0, 0, 0]);
});

test('the value in an answer is shown at once when nothing newer has come', async () => {
	const owner = freshKey();
	await site.handle('counter', owner).add(7);
	const { key, tab, network } = await open('mine');
	network.hold('messages');
	expect(
		await tab.evaluate((input) => remote.becomeOwner(input).then(() => query.current), [owner, key])
	).toEqual({ count: 7 });
});

test('a sign-out form ends what the visitor may no longer see', async () => {
	const signIn = (tab) =>
		tab.context().addCookies([{ name: 'user', value: 'ada', domain: '127.0.0.1', path: '/' }]);
	const { key, tab, network } = await open('membersOnly', 'a socket', signIn);
	network.delays.requests = 200;
	const asked = tab.waitForRequest(/membersOnly/);
	await tab.click('#sign-out');
	await asked;
	await site.write(key, 'for members');

	await tab.shows('#state', 'Sign in');
	await expect.poll(network.live).toBe(0);
	expect(await tab.evaluate(() => shown.current)).toEqual(['0']);
});

test('only our transport is told what a write has changed, by an id that neither shows the key nor reaches the object', async () => {
	const key = freshKey();
	const put = async (offer) =>
		(
			await site.fetch(`/tab/file?key=${key}`, {
				method: 'PUT',
				headers: { origin: site.url, 'x-edge-live': offer }
			})
		).headers.get('x-edge-changes');

	expect([await put(''), await put('v1'), await put(`v1 v2:${'1'.repeat(33)}`)]).toEqual([null, null, null]);
	const [id] = /^r[0-9a-f]{16}(?==\d+$)/.exec(await put('v1 v2:1'));
	const headers = { accept: 'text/event-stream', 'x-edge-live': `v1 v2:${id} socket` };
	const refused = await site.fetch(await site.remotePath('membersOnly', key), { headers });
	expect([refused.headers.get('x-edge-value'), await refused.text()]).toEqual([
		null,
		expect.stringContaining('401')
	]);
});

async function reconnectHeld(tab, network, what) {
	const release = network.hold(what);
	const { subscriptions } = network;
	await tab.evaluate(() => void query.reconnect().catch(() => {}));
	await expect.poll(() => network.subscriptions).toBe(subscriptions + 1);
	return release;
}
