// What client/live/kit.ts relies on in SvelteKit's client beyond its documentation. When an upgrade fails here, start there.

import { expect, test } from 'vitest';
import { tabPageForFile } from '../../support/tab-page.ts';

const { site, open } = tabPageForFile();

test('keyOf, keyOfUrl: a live query has one symbol, which holds the id and the payload of its URL', async () => {
	const { key, tab } = await open('counter');
	const keys = await tab.evaluate(() => Object.getOwnPropertySymbols(query).map((symbol) => query[symbol]));
	const path = await site.remotePath('watchCounter', key);
	expect(keys).toEqual([path.replace('/_app/remote/', '').replace('?payload=', '/')]);
	expect(tab.remoteCalls()[0].url()).toContain(path);
});

test('start: a query adds its listeners as it is first read', async () => {
	const { tab } = await open('counter');
	const types = await tab.evaluate(() => {
		const [added, add] = [[], addEventListener];
		window.addEventListener = (type, ...rest) => (added.push(type), add(type, ...rest));
		void remote.watchCounter('unread').current;
		return added;
	});
	expect(types).toEqual(expect.arrayContaining(['online', 'offline', 'pagehide', 'pageshow']));
	expect(types).not.toContain('beforeunload');
});

test("namedUpdate: an override's key goes into the body of its command or form, and an unknown one does no harm", async () => {
	const { key, tab } = await open('counter');
	await tab.evaluate((room) => remote.add(room).updates(optimistic(query, plus(1))), key);
	await tab.evaluate(() => (window.isOptimistic = true));
	await tab.click('#write');
	await expect.poll(() => tab.evaluate(() => window.submitted)).toBe(2);

	const offers = tab.remoteCalls('(add|writeByForm)').map((request) => request.headers()['x-edge-live']);
	expect(offers).toEqual([1, 2].map(() => expect.stringMatching(/ write:\d+$/)));
	await tab.shows('#state', 'connected');
});
