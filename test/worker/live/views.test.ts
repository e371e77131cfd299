// `watch({ as })`, `view` and `disconnect(id)`, on the wire.

import { afterEach, describe, expect, test } from 'vitest';
import { freshKey } from '../../support/client.ts';
import { deployForFile } from '../../support/deploy.ts';
import { ask, leaveAll, openSocket, TRANSPORTS, view } from '../../support/viewer.ts';

const site = deployForFile();
afterEach(leaveAll);

const viewAs = (user, value, via) => view(site, 'watchAs', value, { via, cookie: `user=${user}` });

test('a view runs once for each distinct viewer and change, and an idle object has no alarm', async () => {
	const value = ['game', freshKey()];
	const viewRuns = site.handle('probe').viewRuns;
	const before = await viewRuns();
	const viewers = [];
	for (const user of ['ada', 'ada', 'bob', 'ada']) viewers.push(await viewAs(user, value));
	await site.settled(...value);
	expect((await viewRuns()) - before).toBe(2);

	for (const count of [1, 2]) {
		await site.handle(...value).add();
		for (const viewer of viewers) await viewer.sees({ count });
		expect((await viewRuns()) - before).toBe(2 + 2 * count);
		await site.evict(...value, 'hibernate');
	}
	expect((await site.stored(...value)).alarm).toBeNull();
});

test.each(TRANSPORTS)('over a %s, a shared value has views too, and get() has all of it', async (via) => {
	const value = ['secrets', freshKey()];
	const whole = { count: 1, hands: { ada: 'ace', bob: 'king' } };
	const [ada, bob] = [await viewAs('ada', value, via), await viewAs('bob', value, via)];
	site.lab.set(value[1], whole);
	await site.handle(...value).refresh();

	await ada.sees({ count: 1, hand: 'ace' });
	await bob.sees({ count: 1, hand: 'king' });
	expect(await site.handle(...value).get()).toEqual(whole);
});

test('a view that changes its argument changes it for nobody else', async () => {
	const value = ['careless', freshKey()];
	const [ada, bob] = [await viewAs('ada', value), await viewAs('bob', value)];
	await site.settled(...value);
	await site.handle(...value).add();

	await ada.sees({ list: [0, 1, 2], notes: { ada: [1] }, hands: new Map([['ada', 1]]) });
	await bob.sees({ list: [0, 1, 2], notes: { bob: [2] }, hands: new Map([['bob', 2]]) });
	expect(await site.handle(...value).get()).toMatchObject({ list: [2, 1, 0], hands: { size: 2 } });
});

test('a view that returns a promise is an error', async () => {
	const value = ['game', freshKey()];
	await site.handle(...value).spoil('ada', 'promise');
	expect((await viewAs('ada', value)).error).toMatchObject({ message: 'Something broke' });
	expect(site.logs.join()).toContain(`The view of room("game")("${value[1]}") returned a promise`);
});

describe('disconnect(id)', () => {
	test.each(TRANSPORTS)("drops that viewer's %ss, and nobody else's", async (via) => {
		const value = ['counter', freshKey()];
		const [kicked, stays] = [freshKey(), freshKey()];
		const viewers = await Promise.all([kicked, kicked, stays].map((user) => viewAs(user, value, via)));
		await site.settled(...value);
		await site.evict(...value, 'hibernate');
		site.lab.set(`banned ${kicked}`, true);
		await site.handle(...value).disconnect(kicked);
		await site.handle(...value).add();

		await viewers[2].sees({ count: 1 });
		await expect.poll(() => viewers.map(({ error }) => error?.status)).toEqual([403, 403, undefined]);
		expect(viewers.map(({ values, subscriptions }) => [values.length, subscriptions])).toEqual([
			[1, 2],
			[1, 2],
			[2, 1]
		]);
	});

	test('voids their open tickets, and their requests that the app has already admitted', async () => {
		const value = ['counter', freshKey()];
		const since = Date.now() - 1;
		const [ada, bob] = await Promise.all(
			['ada', 'bob'].map(async (user) =>
				(await ask(site, 'watchAs', value, { cookie: `user=${user}` })).headers.get('x-edge-socket')
			)
		);
		await site.handle(...value).disconnect('ada');
		await expect(openSocket(site, ada)).rejects.toThrow('403');
		(await openSocket(site, bob)).close();

		const subscribe = (id) =>
			site.invoke(value, 'call', {
				version: 2,
				deployment: 'other',
				address: { kind: 'room', name: value[0], key: value[1] },
				operation: { type: 'subscribe', terms: { since, until: 2 ** 53 }, as: { id, text: '[{}]' } }
			});
		expect([await subscribe('ada'), await subscribe('bob')]).toMatchObject([
			{ failure: { type: 'readmit' } },
			{ ok: true }
		]);
	});
});

test.each([
	['watch', { as: { id: 7 } }, '`as` must be an object whose `id` is a string'],
	['watch', { as: null }, 'For a visitor who is nobody, leave it out'],
	['watch', { as: { id: 'ada', bio: 'é'.repeat(1024) } }, '`as` is over the limit of 2 KiB'],
	['disconnect', 7, 'disconnect() was given a number']
])('%s(%o) is refused', async (method, argument, message) => {
	await expect(site.handle('game', freshKey())[method](argument)).rejects.toThrow(message);
});
