// shared() with nothing going wrong.

import { afterEach, describe, expect, test } from 'vitest';
import { freshKey } from '../../support/client.ts';
import { deployForFile } from '../../support/deploy.ts';
import { leaveAll, TRANSPORTS, view, viewMany } from '../../support/viewer.ts';

const site = deployForFile();
afterEach(leaveAll);

describe.each([...TRANSPORTS, 'plain'])('over %s', (via) => {
	test('one write is one load, however many watch', async () => {
		const key = freshKey();
		const viewers = await viewMany(30, site, 'watchBoard', key, { via });
		expect(site.lab.reads(key)).toBe(1);
		expect(viewers.every(({ socket }) => !!socket === (via === 'socket'))).toBe(true);

		await site.write(key, 'changed');
		for (const viewer of viewers) await viewer.sees('changed');
		expect(site.lab.reads(key)).toBe(2);
	});

	test('an unchanged value sends nothing', async () => {
		const key = freshKey();
		const viewer = await view(site, 'watchBoard', key, { via });
		await site.write(key, 0);
		await site.write(key, 1);
		await viewer.sees(1);
		expect(viewer.values).toEqual([0, 1]);
	});

	test('a write during a slow load is not missed, and refreshes that wait share one load', async () => {
		const key = freshKey();
		const viewer = await view(site, 'watchBoard', key, { via });
		const release = site.lab.hold(key);
		const slow = site.write(key, 1);
		await expect.poll(() => site.lab.reads(key)).toBe(2);

		site.lab.set(key, 2);
		const waiting = site.handle('board', key).refreshMany(20);
		await expect.poll(() => site.lab.reads(`${key} asked`)).toBe(1);
		release();
		await Promise.all([slow, waiting]);

		await viewer.sees(2);
		expect(site.lab.reads(key)).toBe(3);
	});

	test('after 100 writes at once, everyone has the last and nobody went back', async () => {
		const key = freshKey();
		const viewers = await viewMany(3, site, 'watchBoard', key, { via });
		await Promise.all(Array.from({ length: 100 }, (_, n) => site.write(key, n + 1)));
		for (const viewer of viewers) {
			await viewer.sees(100);
			expect(viewer.values).toEqual(viewer.values.toSorted((a, b) => a - b));
		}
	});

	test("values carry devalue's types and the app's own", async () => {
		const key = freshKey();
		const viewer = await view(site, 'watchBoard', key, { via });
		site.lab.fail(key, { odd: 'rich' });
		await site.handle('board', key).refresh();
		await viewer.sees({ price: 'Money(250)', at: new Date(0), tags: new Set(['a']), big: 10n });
	});
});

test('with no viewers, refresh() loads nothing and get() always loads', async () => {
	const key = freshKey();
	await site.write(key, 1);
	expect(site.lab.reads(key)).toBe(0);

	expect(await site.handle('board', key).get()).toBe(1);
	site.lab.set(key, 2);
	expect(await site.handle('board', key).get()).toBe(2);
});

test('with viewers, get() is the value that they have', async () => {
	const key = freshKey();
	await view(site, 'watchBoard', key);
	site.lab.set(key, 'not announced');
	expect(await site.handle('board', key).get()).toBe(0);
	expect(site.lab.reads(key)).toBe(1);
});

test('server rendering gets the first value, and does not count as a viewer', async () => {
	const key = freshKey();
	site.lab.set(key, 'rendered value');
	expect(await site.text(`/remote?call=watchBoard:${key}`)).toMatch(/class="value">.*rendered value/);
	await site.write(key, 'unwatched');
	expect(site.lab.reads(key)).toBe(1);
});

test('a value can be defined in a remote file', async () => {
	await (await view(site, 'watchLocal', 'x')).sees('local x');
});

test('a loader runs after init, and has no request', async () => {
	const viewer = await view(site, 'watchAny', ['surroundings', freshKey()], { cookie: 'user=ada' });
	expect(viewer.values).toEqual([{ inits: 1, user: 'there is no request' }]);
});

test('every key has an object of its own', async () => {
	const keys = [
		'',
		' ',
		'a/b',
		'a b',
		'a%2Fb',
		'","',
		'日本語',
		'مرحبا',
		'👩‍👩‍👧',
		'é',
		'e\u0301',
		'__proto__',
		'ü'.repeat(512)
	];
	for (const [index, key] of keys.entries()) {
		site.lab.set(key, `board ${index}`);
		await site.handle('counter', key).add(index);
	}
	for (const [index, key] of keys.entries()) {
		await (await view(site, 'watchBoard', key)).sees(`board ${index}`);
		await (await view(site, 'watchCounter', key)).sees({ count: index });
	}
	expect(await site.handle('counter').get()).toEqual(await site.handle('counter', '').get());
});

test.each([
	['ü'.repeat(513), 'over the limit of 1,024 bytes'],
	[7, 'is a number. Pass a string']
])('a bad key is refused (%#)', async (key, message) => {
	await expect(site.handle('board', key).get()).rejects.toThrow(message);
});
