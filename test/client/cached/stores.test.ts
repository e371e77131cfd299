// cached(), in Chromium.

import { expect, test } from 'vitest';
import { freshKey } from '../../support/client.ts';
import { contents, storePageForFile, stores, STORES } from '../../support/store-page.ts';

const { site, newTab, urlOf, open } = storePageForFile();
const LASTING = STORES.slice(1);

test.each(LASTING)('%s: a fresh entry makes no request, and keeps its types', async (storage) => {
	const { tab, key, url, reads } = await open({ storage });
	site.lab.fail(key, { odd: 'rich' });
	await tab.evaluate(async () => {
		await value.refresh();
		value.set({ ...value.current, map: new Map([[1, 2]]) });
	});
	await stores(tab, 'Map');
	await tab.open(url);
	await tab.shows('p', '[object Object] idle');

	const types = await tab.evaluate(() =>
		[...Object.values(value.current), value.updatedAt].map((each) =>
			typeof each.cents === 'number' && Object.getPrototypeOf(each) !== Object.prototype
				? 'Money'
				: each.constructor.name
		)
	);
	expect(types).toEqual(['Money', 'Date', 'Set', 'BigInt', 'Map', 'Date']);
	expect(reads()).toBe(2);
});

test('memory: an entry lasts as long as the page', async () => {
	const { tab, key, reads } = await open({ storage: 'memory' });
	await tab.evaluate(() => (input.argument = 'another'));
	await tab.shows('p', '0 idle');
	await tab.evaluate((argument) => (input.argument = argument), key);
	await tab.shows('p', 'one idle');
	expect([reads(), await contents(tab)]).toEqual([1, '']);
});

test('an expired entry shows while it is renewed, and stays when that fails', async () => {
	const { tab, key, url } = await open({ maxAge: 0 });
	site.lab.set(key, 'two');
	const release = site.lab.hold(key);
	await tab.open(url);
	await tab.shows('p', 'one refreshing');
	release();
	await tab.shows('p', 'two idle');

	await tab.context().setOffline(true);
	await tab.evaluate(() => value.refresh());
	await tab.shows('p', 'two error');
	await tab.context().setOffline(false);
	await tab.evaluate(() => value.refresh());
	await tab.shows('p', 'two idle');
});

test('an answer for an old argument never replaces a newer one', async () => {
	const { tab } = await open();
	const [slow, fast] = [freshKey(), freshKey()];
	for (const key of [slow, fast]) site.lab.set(key, key);
	const release = site.lab.hold(slow);

	await tab.evaluate((argument) => (input.argument = argument), slow);
	await tab.shows('p', ' loading');
	await tab.evaluate((argument) => (input.argument = argument), fast);
	await tab.shows('p', `${fast} idle`);
	release();
	expect(
		await tab.evaluate(async (argument) => [await remote.read(argument), shown.includes(argument)], slow)
	).toEqual([slow, false]);
});

test('it follows a mutation that refreshes or sets the query, also after a start from the store', async () => {
	const { tab, key, url } = await open();
	await tab.open(url);
	await tab.shows('p', 'one idle');

	site.lab.set(key, 'two');
	await tab.evaluate((argument) => remote.refreshOne(argument), key);
	await tab.shows('p', 'two idle');
	await tab.evaluate((argument) => remote.setOne(argument), key);
	await tab.shows('p', 'set by the server idle');
	await stores(tab, 'set by the server');
});

test.each(['memory', 'local'])(
	'%s: syncTabs passes a value and its removal to another tab',
	async (storage) => {
		const { tab, url, reads } = await open({ storage, syncTabs: true });
		const other = await newTab(tab);
		await other.open(url);
		await other.shows('p', 'one idle');
		const before = reads();

		await tab.evaluate(() => value.set('mine'));
		await other.shows('p', 'mine idle');
		await other.evaluate(() => value.clear());
		await tab.shows('p', ' idle');
		expect([reads(), await contents(tab)]).toEqual([before, '']);
	}
);

test('server rendering keeps nothing and asks for nothing, and hydration matches', async () => {
	const { tab, url, reads } = await open({ initial: 'initial' });
	for (const _ of [1, 2])
		expect(await site.text(url.slice(site.url.length))).toContain('<p>initial loading</p>');

	await tab.open(url);
	await tab.shows('p', 'one idle');
	expect([await tab.evaluate(() => shown), tab.warnings, reads()]).toEqual([['initial', 'one'], [], 1]);
});

test('an answer that was asked for earlier does not replace set()', async () => {
	const { tab, key, reads } = await open();
	const release = site.lab.hold(key);
	await tab.evaluate(() => void value.refresh());
	await expect.poll(reads).toBe(2);
	await tab.evaluate(() => value.set('mine'));
	await Promise.all([tab.waitForEvent('requestfinished'), release()]);

	await tab.evaluate(() => remote.price());
	expect(await tab.evaluate(() => shown)).toEqual([undefined, 'one', 'mine']);
});

test('an optimistic override shows, and is not stored', async () => {
	const { tab, key, reads } = await open();
	const release = site.lab.hold(key);
	await tab.evaluate(
		(argument) => void remote.refreshOne(argument).updates(remote.read(argument).withOverride(() => 'hoped')),
		key
	);
	await tab.shows('p', 'hoped idle');
	await expect.poll(reads).toBe(2);
	expect(await contents(tab)).not.toContain('hoped');
	release();
	await tab.shows('p', 'one idle');
});

test("long-expired entries and those of other versions are removed, and the app's own keys stay", async () => {
	const { tab, url } = await open();
	await tab.evaluate(() => {
		const [key] = Object.keys(localStorage);
		localStorage[`${key} expired`] = '["[1]",0,1]';
		localStorage[key.replace(/"\d+"/, '"older"')] = localStorage[key];
		localStorage.mine = 'kept';
	});
	await tab.open(url);
	await expect.poll(() => tab.evaluate(() => Object.values(localStorage).length)).toBe(2);
	expect(await contents(tab)).toMatch(/kept/);
});

test.each([
	[
		'full',
		'local',
		() =>
			(Storage.prototype.setItem = () => {
				throw new DOMException('Full', 'QuotaExceededError');
			})
	],
	[
		'blocked',
		'local',
		() =>
			Object.defineProperty(window, 'localStorage', {
				get() {
					throw new Error('Blocked');
				}
			})
	],
	[
		'blocked',
		'indexeddb',
		() =>
			(IDBFactory.prototype.open = () => {
				throw new Error('Blocked');
			})
	],
	['corrupt', 'local', () => (Storage.prototype.getItem = () => '["{not devalue')]
])('a %s %s store falls back to memory, with one warning', async (_, storage, sabotage) => {
	const { tab, key, reads } = await open({ storage }, (page) => page.addInitScript(sabotage));
	await tab.evaluate(() => (input.argument = 'another'));
	await tab.shows('p', '0 idle');
	await tab.evaluate((argument) => (input.argument = argument), key);
	await tab.shows('p', 'one idle');
	expect([reads(), tab.errors, tab.warnings]).toEqual([
		1,
		[],
		[expect.stringContaining('falls back to memory')]
	]);
});

test('a wrong option says what is needed', async () => {
	await site.text(urlOf({ storage: 'disk' }).slice(site.url.length));
	await expect
		.poll(() => site.logs.join())
		.toContain('cached() needs a `storage`: one of memory, session, local, indexeddb.');
});
