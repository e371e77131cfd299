// The page of the `app` fixture that shows one live query, behind a network that a test controls.

import { expect } from 'vitest';
import { browserForFile } from './browser.ts';
import { freshKey } from './client.ts';
import { deployForFile } from './deploy.ts';
import { faultyNetwork } from './network.ts';

export const WAYS = ['a socket', 'a stream'];

const QUERIES = { counter: 'watchCounter', board: 'watchBoard' };

export function tabPageForFile(settings) {
	const site = deployForFile('app', settings);
	const newTab = browserForFile();

	/** `name` is a live value, or any live query. Resolves once its connection carries changes. */
	async function open(name, way = 'a socket', prepare = () => {}) {
		const [key, tab, network] = [freshKey(), await newTab(), await faultyNetwork(site)];
		network.blocksSockets = way === 'a stream';
		await prepare(tab, key);
		await tab.open(`${network.url}/tab?query=${QUERIES[name] ?? name}:${key}`);
		if (network.blocksSockets) {
			await expect
				.poll(() => tab.remoteCalls().at(-1)?.headers()['x-edge-live'])
				.toMatch(/^v1 v2:\d+ again$/);
			await expect.poll(network.live).toBe(1);
		}
		await tab.shows('#state', 'connected');
		if (!network.blocksSockets && QUERIES[name]) await site.settled(name, key);

		return {
			key,
			tab,
			network,
			/** Has someone else bring the value to `count`. */
			other: (count, amount) =>
				name === 'counter' ? site.handle(name, key).add(amount) : site.write(key, count),
			/** Waits for the last of `counts`, and checks that the page has shown these and no others. */
			async hasShown(...counts) {
				const texts = counts.map(String);
				for (const id of ['#current', '#awaited']) await tab.shows(id, texts.at(-1));
				expect(await tab.evaluate(() => shown)).toEqual({ current: texts, awaited: texts });
				expect(tab.errors).toEqual([]);
			}
		};
	}

	return { site, newTab, open };
}
