// Around a deploy, tabs, objects and stored rooms of release 47b15b1 meet today's code.

import { cpSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, inject, test } from 'vitest';
import { browserForFile } from '../support/browser.ts';
import { freshKey } from '../support/client.ts';
import { deployForFile, deployForTest } from '../support/deploy.ts';
import { faultyNetwork } from '../support/network.ts';
import { REPOSITORY } from '../support/project.ts';
import { openReleasedTab, withReleasedObject } from '../support/release.ts';

const STORED_KEY = 'kept/for ever ✓';

// The fixture is workerd's own database for one room. Never write it again: add one for each new format.
function releasedStorage() {
	const storage = mkdtempSync(join(inject('workspace'), 'storage-'));
	cpSync(join(REPOSITORY, 'test/fixtures/rooms-format-1'), storage, { recursive: true });
	return storage;
}

const today = deployForFile('app', { storage: releasedStorage() });
const mixed = deployForFile('app', await withReleasedObject());
const newTab = browserForFile();

test('a room that was stored in format 1 opens whole', async () => {
	const counter = today.handle('counter', STORED_KEY);
	const value = {
		at: new Date(86_400_000),
		scores: new Map([['ada', 1n << 70n]]),
		tags: new Set(['α', 'β']),
		bytes: new Uint8Array([1, 2, 3]),
		nothing: undefined
	};

	expect(await counter.get()).toStrictEqual({ count: 41, value });
	expect(await counter.add()).toBe(42);
	expect(await counter.get()).toStrictEqual({ count: 42, value });
});

test('after a rollback, the release opens a room that today has stored', async () => {
	const site = await deployForTest();
	await site.handle('counter', 'main').add(5);
	await site.redeploy(site.root, await withReleasedObject());
	expect(await site.handle('counter', 'main').add()).toBe(6);
});

test("an action with an effect is refused by the release's object, which would lose the effect", async () => {
	await expect(mixed.handle('auction', freshKey()).mail('hello')).rejects.toThrow(
		'did nothing. Just after a deploy, try again'
	);
});

describe.each(['a socket', 'a stream'])('over %s', (way) => {
	async function reach(site) {
		return Object.assign(await faultyNetwork(site), { blocksSockets: way === 'a stream' }).url;
	}

	test("the release's tab writes, follows, and comes back after disconnect()", async () => {
		const [key, tab] = [freshKey(), await newTab()];
		const counter = today.handle('counter', key);
		await openReleasedTab(tab, await reach(today), key);
		await tab.shows('button', '0');
		await tab.click('button');
		await tab.shows('button', '1');

		await counter.disconnect();
		await counter.add();
		await tab.shows('button', '2');
		await counter.add();
		await tab.shows('button', '3');
		expect([tab.errors, tab.sockets.some((socket) => !socket.isClosed())]).toEqual([[], way === 'a socket']);
	});

	test("today's tab and Worker follow and write to the release's object", async () => {
		const [key, tab] = [freshKey(), await newTab()];
		await tab.open(`${await reach(mixed)}/remote?watch=watchCounter:${key}&watch=watchBoard:${key}`);
		await tab.shows('.value', ['0', '0']);

		expect(await tab.evaluate((room) => remote.add(room), key)).toBe(1);
		await mixed.write(key, 'refreshed');
		await tab.shows('.value', ['1', 'refreshed']);
		expect(tab.errors).toEqual([]);
	});
});

test("an optimistic change on the release's object is not counted twice", async () => {
	const [key, tab, network] = [freshKey(), await newTab(), await faultyNetwork(mixed)];
	await tab.open(`${network.url}/tab?query=watchCounter:${key}`);
	await tab.shows('#state', 'connected');
	await expect.poll(() => network.upgrades).toBe(1);

	network.delays.answers = 500;
	await tab.evaluate((room) => remote.add(room).updates(optimistic(query, plus(1))), key);
	await tab.shows('#current', '1');
	expect(await tab.evaluate(() => shown.current)).not.toContain('2');
});
