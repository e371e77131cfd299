// cached() never shows one visitor's data to the next.

import { describe, expect, test } from 'vitest';
import { contents, storePageForFile, STORES } from '../../support/store-page.ts';

const { site, newTab, urlOf, open } = storePageForFile();

describe('scope', () => {
	test.each(['value', 'remote.read(input.argument)'])(
		"one scope's entry never shows under another, nor does an answer in flight for %s",
		async (asker) => {
			const { tab, key, reads } = await open({ scope: 'ada' });
			site.lab.set(key, "ada's");
			const release = site.lab.hold(key);
			await tab.evaluate(`void ${asker}.refresh()`);
			await expect.poll(reads).toBe(2);

			site.lab.set(key, "bob's");
			await tab.evaluate(() => void (input.scope = 'bob'));
			await tab.shows('p', ' loading');
			release();
			await tab.shows('p', "bob's idle");
			expect(await tab.evaluate(() => shown)).toEqual([undefined, 'one', undefined, "bob's"]);
		}
	);

	test('nor does a value that is set beside it, outside any component', async () => {
		const { tab, key } = await open({ scope: 'ada' });
		await tab.evaluate(
			(argument) =>
				void (window.other = cached(remote.read, () => argument, {
					key: 'value',
					storage: 'local',
					scope: 'bob'
				})),
			key
		);
		await expect.poll(() => tab.evaluate(() => other.current)).toBe('one');
		await tab.evaluate(() => value.set("ada's"));
		await tab.shows('p', "ada's idle");
		expect(await tab.evaluate(() => other.current)).toBe('one');
	});
});

describe('clearCached()', () => {
	test.each(STORES)('empties %s in every open tab, with an answer in flight', async (storage) => {
		const { tab, key, url, reads } = await open({ storage });
		const other = await newTab(tab);
		await other.open(url);
		await other.shows('p', 'one idle');

		const [release, before] = [site.lab.hold(key), reads()];
		const refreshed = other.evaluate(() => value.refresh());
		await expect.poll(reads).toBe(before + 1);
		await tab.evaluate(() => clearCached());
		await other.shows('p', ' idle');
		release();
		await refreshed;

		for (const each of [tab, other]) {
			await each.shows('p', ' idle');
			expect(await contents(each)).toBe('');
		}
	});

	test('voids the session entries of a tab that was elsewhere', async () => {
		const { tab, url, reads } = await open({ storage: 'session' });
		await tab.goto(`${site.url}/robots.txt`);
		const other = await newTab(tab);
		await other.open(urlOf({ argument: 'other', storage: 'memory' }));
		await other.evaluate(() => clearCached());

		await tab.open(url);
		await tab.shows('p', 'one idle');
		expect(reads()).toBe(2);
	});
});
