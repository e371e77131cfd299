// Guarantee 10: a change costs what changed, on the wire and on the page.

import { describe, expect, test } from 'vitest';
import { browserForFile } from '../../support/browser.ts';
import { freshKey } from '../../support/client.ts';
import { deployForFile } from '../../support/deploy.ts';
import { faultyNetwork } from '../../support/network.ts';
import { WAYS } from '../../support/tab-page.ts';

const site = deployForFile();
const newTab = browserForFile();

async function open(name, way, { flags = '', prepare } = {}) {
	const [key, tab, network] = [freshKey(), await newTab(), await faultyNetwork(site)];
	network.blocksSockets = way === 'a stream';
	await prepare?.(tab);
	await tab.open(`${network.url}/kanban?name=${name}&key=${key}${flags}`);
	await expect.poll(() => tab.remoteCalls().length).toBe(network.blocksSockets ? 3 : 1);
	await tab.shows('#state', 'connected');
	if (!network.blocksSockets) await site.settled(name, key);
	const room = site.handle('kanban', key);

	/** Runs an action, waits until the page shows it, and resolves with what that took. */
	async function cost(action, ...args) {
		const [bytes, drawn] = [network.bytes, await tab.evaluate(() => window.drawn)];
		await room[action](...args);
		if (name === 'priced') await site.handle(name, key).refresh();
		const { cards } = await room.get();
		if (flags) cards.sort((a, b) => b.id - a.id);
		await tab.shows(
			'li',
			cards.map(({ id, votes, at, tags }) => `${id}:${votes}:${at.getTime()}:${[...tags]}`)
		);
		return { bytes: network.bytes - bytes, rows: (await tab.evaluate(() => window.drawn)) - drawn };
	}
	return { key, tab, cost };
}

const CHANGES = [['vote', 250], ['putFirst'], ['remove', 100], ['move', 7, 400]];

describe.each(WAYS)('over %s', (way) => {
	test.each(['kanban', 'priced'])(
		'a small change to the 500 cards of %s costs 400 bytes and one row',
		async (name) => {
			const { key, tab, cost } = await open(name, way);
			expect(await tab.evaluate(() => window.drawn), 'the rendered rows stay when the tab connects').toBe(
				500
			);

			for (const [index, change] of [...CHANGES, CHANGES[0]].entries()) {
				if (index === CHANGES.length) await site.evict(name, key, 'hibernate');
				const { bytes, rows } = await cost(...change);
				expect(bytes, change[0]).toBeGreaterThan(0);
				expect(bytes, change[0]).toBeLessThanOrEqual(400);
				expect(rows, change[0]).toBeLessThanOrEqual(1);
			}
			expect(tab.errors).toEqual([]);
		}
	);

	test('a reconnect that brings an equal value redraws nothing', async () => {
		const { tab, cost } = await open('priced', way);
		const isSame = await tab.evaluate(async () => {
			const before = query.current;
			await refreshAll();
			return query.current === before;
		});
		expect([isSame, await tab.evaluate(() => window.drawn)]).toEqual([true, 500]);
		expect((await cost('vote', 1)).rows).toBe(1);
	});
});

test('a page that sorts its value in place gets each change, and keeps its rows', async () => {
	const { cost } = await open('kanban', 'a socket', { flags: '&sorts' });
	for (const change of CHANGES) expect((await cost(...change)).rows).toBeLessThanOrEqual(1);
});

test('a tab that cannot apply a patch asks for the whole value', async () => {
	const spoil = (tab) =>
		tab.routeWebSocket(/socket/, (socket) =>
			socket
				.connectToServer()
				.onMessage((message) => socket.send(message.replace(/^(d\d+\[\d+,)\d+/, '$199999')))
		);
	const { tab, cost } = await open('kanban', 'a socket', { prepare: spoil });
	expect((await cost('vote', 1)).rows).toBe(1);
	expect(tab.remoteCalls()).toHaveLength(2);
});
