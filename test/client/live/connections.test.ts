// The transport, under SvelteKit's own client in Chromium.

import { describe, expect, test } from 'vitest';
import { browserForFile } from '../../support/browser.ts';
import { freshKey } from '../../support/client.ts';
import { deployForFile, deployForTest } from '../../support/deploy.ts';
import { fixture } from '../../support/fixtures.ts';
import { faultyNetwork } from '../../support/network.ts';

const site = deployForFile();
const newTab = browserForFile();

async function watch(origin, ...calls) {
	const tab = await newTab();
	await tab.clock.install();
	await tab.open(`${origin}/remote?${calls.map((call) => `watch=${call}`).join('&')}`);
	return tab;
}

/** Moves the tab's clock on in steps, for as long as it shows something else. */
function hurry(tab, selector, text) {
	const look = () => tab.clock.runFor(1000).then(() => tab.locator(selector).textContent());
	return expect.poll(look).toBe(text);
}

test('ten live queries on one page all connect, and commands still work', async () => {
	const keys = Array.from({ length: 10 }, freshKey);
	const tab = await watch(site.url, ...keys.map((key) => `watchCounter:${key}`));
	await tab.shows('.state', Array(10).fill('connected'));

	await tab.evaluate((all) => Promise.all(all.map((key) => remote.add(key))), keys);
	await tab.shows('.value', Array(10).fill('1'));
	expect(tab.sockets).toHaveLength(10);
	expect(tab.errors).toEqual([]);
});

test('a value that was rendered on the server goes on live, and leaving the page closes its socket', async () => {
	const key = freshKey();
	const tab = await newTab();
	await tab.open(`${site.url}/remote?call=watchBoard:${key}`);
	await site.write(key, 'later');
	await tab.shows('.value', 'later');

	await tab.goto(`${site.url}/about`);
	await expect.poll(() => site.stored('board', key)).toEqual({ keys: [], alarm: null });
});

test("actions carry the app's types, and fail in SvelteKit's shape", async () => {
	const tab = await watch(site.url);
	const failure = (action) =>
		tab.evaluate((name) => remote.act(['', name]).catch((error) => error.body), action);

	expect(await tab.evaluate(async () => String(await remote.double(125)))).toBe('$2.50');
	expect(await failure('refuse')).toEqual({ status: 409, message: 'Closed', code: 'closed' });
	expect(await failure('crash')).toEqual({ status: 500, message: 'Something broke', id: 'error-7' });
});

describe.each([
	['a socket', 'watchBoard'],
	['a stream', 'delegated']
])('over %s', (_, query) => {
	async function connected(on = site) {
		const key = freshKey();
		const network = await faultyNetwork(on);
		const tab = await watch(network.url, `${query}:${key}`);
		await on.write(key, 'ready');
		await tab.shows('.value', 'ready');
		await on.settled('board', key);
		return { key, network, tab };
	}

	test('the browser goes offline and returns', async () => {
		const { key, tab } = await connected();
		await tab.context().setOffline(true);
		await tab.shows('.state', 'connecting');
		await site.write(key, 'missed');
		await tab.context().setOffline(false);
		await tab.shows('.value', 'missed');
	});

	test('a connection that goes silent is noticed within a minute', async () => {
		const { key, network, tab } = await connected();
		network.goSilent();
		network.fault = 'drop';
		await site.write(key, 'missed');
		await tab.clock.runFor(50_000);
		await tab.shows('.state', 'connecting');

		network.fault = undefined;
		await hurry(tab, '.value', 'missed');
	});

	test('a connection that a proxy ends as if all was well is opened again', async () => {
		const { key, network, tab } = await connected();
		network.endQuietly();
		await site.write(key, 'missed');
		await hurry(tab, '.value', 'missed');
	});

	test('the first connection fails', async () => {
		const network = await faultyNetwork(site);
		network.fault = 'drop';
		const tab = await watch(network.url, `${query}:${freshKey()}`);
		await expect.poll(() => network.refused).toBeGreaterThan(2);
		network.fault = undefined;
		await hurry(tab, '.value', '0');
	});

	test('the server answers 503 for a while', async () => {
		const { key, network, tab } = await connected();
		network.fault = 503;
		await site.handle('board', key).disconnect();
		await expect.poll(() => tab.clock.runFor(1000).then(() => network.refused)).toBeGreaterThan(3);
		await tab.shows('.value', 'ready');

		await site.write(key, 'missed');
		network.fault = undefined;
		await hurry(tab, '.value', 'missed');
	});

	test('a new build is deployed under an open tab', async () => {
		const own = await deployForTest();
		const { key, tab } = await connected(own);
		await own.redeploy(await fixture('nextApp'));
		await own.write(key, 'after the deploy');
		await hurry(tab, '.value', 'after the deploy');
	});

	test('a 4xx from a reload ends the query with that error', async () => {
		const { key, tab } = await connected();
		site.lab.fail(key, { status: 410 });
		await expect(site.handle('board', key).refresh()).rejects.toThrow('Refused');
		await expect.poll(async () => await tab.textContent('.state')).toContain('"status":410');
	});
});

test('where WebSockets are blocked the event stream takes over, and the block is remembered', async () => {
	const key = freshKey();
	const network = await faultyNetwork(site);
	network.blocksSockets = true;
	const tab = await watch(network.url, `watchBoard:${key}`);
	await expect.poll(() => tab.remoteCalls().at(-1)?.headers()['x-edge-live']).toMatch(/^v1 v2:\d+ again$/);
	await site.write(key, 'streamed');
	await tab.shows('.value', 'streamed');

	await site.handle('board', key).disconnect();
	await site.write(key, 'still streamed');
	await hurry(tab, '.value', 'still streamed');
	expect(network.upgrades).toBe(2);
});

test("SvelteKit's client alone, without our transport, follows the event stream across disconnect()", async () => {
	const key = freshKey();
	const tab = await newTab();
	// The transport installs itself by assigning to `fetch`.
	await tab.addInitScript(() => {
		const { fetch } = window;
		Object.defineProperty(window, 'fetch', { get: () => fetch, set() {} });
	});
	await tab.open(`${site.url}/remote?watch=watchBoard:${key}`);
	await tab.shows('.value', '0');

	await site.handle('board', key).disconnect();
	await site.write(key, 'streamed');
	await tab.shows('.value', 'streamed');
	expect(tab.sockets).toEqual([]);
});
