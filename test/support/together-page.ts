// The page of the `app` fixture that watches a live value as its visitor.

import { expect } from 'vitest';
import { browserForFile } from './browser.ts';
import { faultyNetwork } from './network.ts';

/** The result opens a tab of `user`, behind a network of its own, and resolves once its connection carries changes. */
export function togetherPageForFile() {
	const newTab = browserForFile();

	return async function join(
		site,
		[name, key],
		user,
		{ way = 'a socket', hasSocket = way === 'a socket', prepare } = {}
	) {
		const [tab, network] = [await newTab(), await faultyNetwork(site)];
		Object.assign(network, { blocksSockets: way === 'a stream', transcript: '' });
		if (user) await tab.context().addCookies([{ name: 'user', value: user, url: network.url }]);
		const logged = [];
		tab.on('console', (message) => message.type() === 'error' && logged.push(message.text()));
		// The tab then reconnects at once, and not at a random moment of a member's few seconds of grace.
		await tab.addInitScript(() => (Math.random = () => 0.01));
		await prepare?.(tab);

		await tab.open(`${network.url}/together/${name}/${key}${way === 'a loop' ? '?looped' : ''}`);
		if (way === 'a stream') await expect.poll(() => network.subscriptions).toBe(3);
		await tab.shows('#state', 'connected');
		// The heartbeat's answer shows that the socket is open.
		if (hasSocket) await expect.poll(() => network.transcript).toContain('pong');

		return Object.assign(tab, {
			network,
			logged,
			sees: (value) =>
				expect
					.poll(async () => JSON.parse((await tab.locator('#value').allTextContents())[0] ?? 'null'))
					.toEqual(value),
			history: async () => (await tab.evaluate(() => shown)).map((text) => JSON.parse(text))
		});
	};
}
