// A `shared` value with tags must be listed for `revalidate()` before the load that its viewers get.

import { expect, test } from 'vitest';
import { quiet, World } from '../../support/world.ts';

function start() {
	const world = new World('shared');
	const calls = [];
	world.enlist = (watcher, isWatching) =>
		new Promise((resolve, reject) => calls.push({ ...watcher, isWatching, resolve, reject }));
	const subscribe = () =>
		world.call({ type: 'subscribe', terms: { since: 0, until: Infinity }, subjects: ['tag:a'] });
	const finishLoads = async () => {
		let loads = 0;
		for (await quiet(); world.running.length > 0; await quiet(), loads++) world.running.shift()(true);
		return loads;
	};
	return { world, calls, subscribe, finishLoads };
}

test('first viewers share one listing and one load, which begins after it', async () => {
	const { world, calls, subscribe, finishLoads } = start();
	world.call({ type: 'get' });
	const viewers = [subscribe(), subscribe()];
	expect(await finishLoads()).toBe(1);

	world.database.push('written before the listing');
	calls[0].resolve();
	expect([await finishLoads(), calls.length]).toEqual([1, 1]);
	for (const { value } of await Promise.all(viewers)) expect(value.text).toContain('written before');

	world.pass(31_000);
	await quiet();
	expect([calls[1], world.alarm, [...world.storage.keys()]]).toMatchObject([
		{ isWatching: false, token: calls[0].token },
		undefined,
		[]
	]);
});

test('when the listing fails the viewer is served, and the value reloads once it is listed', async () => {
	const { world, calls, subscribe, finishLoads } = start();
	const viewer = subscribe();
	calls[0].reject(new Error('The log is down.'));
	await finishLoads();
	const messages = [];
	world.join((await viewer).value.ticket, (message) => messages.push(message));
	await quiet();

	world.database.push('missed');
	world.hibernate();
	world.pass(world.alarm - world.now);
	calls[1].resolve();
	await finishLoads();
	expect([messages, world.alarm]).toEqual([[expect.stringContaining('missed')], undefined]);
});
