// Guarantee 4: rooms lose nothing.

import { stringify } from 'devalue';
import { afterEach, describe, expect, test } from 'vitest';
import { freshKey } from '../../support/client.ts';
import { deployForFile, deployForTest } from '../../support/deploy.ts';
import { fixture } from '../../support/fixtures.ts';
import { leaveAll, TRANSPORTS, view } from '../../support/viewer.ts';

const site = deployForFile();
afterEach(leaveAll);

describe.each(TRANSPORTS)('over %s', (via) => {
	test('100 actions at once each run once, and viewers never go back', async () => {
		const key = freshKey();
		const viewer = await view(site, 'watchCounter', key, { via });
		const results = await Promise.all(Array.from({ length: 100 }, () => site.handle('counter', key).add()));

		expect(new Set(results).size).toBe(100);
		await viewer.sees({ count: 100 });
		expect(viewer.values).toEqual(viewer.values.toSorted((a, b) => a.count - b.count));
	});

	test('delete() erases the state, and viewers get `initial`', async () => {
		const key = freshKey();
		await site.handle('counter', key).add(3);
		const viewer = await view(site, 'watchCounter', key, { via });
		await site.handle('counter', key).delete();

		await viewer.sees({ count: 0 });
		expect((await site.stored('counter', key)).keys).not.toContain('room');
		expect(await site.handle('counter', key).add()).toBe(1);
	});

	test.each([
		['refuse', 'Closed'],
		['crash', 'secret detail'],
		['later', 'later() returned a promise, and nothing was stored'],
		['grow', 'over the limit of 1 MiB'],
		['repeat', 'over the limit of 2 MB in storage'],
		['keepInstance', 'holds an instance of Money at state.prices[0]'],
		['keepProxy', 'could not be stored, and is as it was'],
		['returnFunction', 'returnFunction() cannot be serialised']
	])('the action %s fails clearly and changes nothing', async (action, message) => {
		const key = freshKey();
		const counter = site.handle('counter', key);
		await counter.add();
		const viewer = await view(site, 'watchCounter', key, { via });

		await expect(counter[action]()).rejects.toThrow(message);
		expect(await counter.add()).toBe(2);
		await viewer.sees({ count: 2 });
		expect(viewer.values).toEqual([{ count: 1 }, { count: 2 }]);
	});
});

const RICH = {
	at: new Date(86_400_000),
	scores: new Map([['ada', 1n << 70n]]),
	tags: new Set(['α', 'β']),
	bytes: new Uint8Array([1, 2, 3]),
	nothing: undefined
};

test('state keeps its types through storage', async () => {
	const key = freshKey();
	await site.handle('counter', key).put(RICH);
	await site.evict('counter', key, 'close');
	expect(await site.handle('counter', key).get()).toStrictEqual({ count: 0, value: RICH });
});

test('state just within the limits is kept, in any script', async () => {
	const counter = site.handle('counter', freshKey());
	for (const value of [
		'x'.repeat(1_040_000),
		'語'.repeat(340_000),
		Array.from({ length: 400_000 }, () => 7)
	]) {
		await counter.put(value);
		expect((await counter.get()).value).toEqual(value);
	}
});

test('a state that is not an object is refused', async () => {
	await expect(site.handle('primitive', 'a').add()).rejects.toThrow(
		'The initial state of room("primitive")("a") is a number, and must be an object'
	);
});

test("a key that is undefined stands for '', with one warning", async () => {
	const warnings = (name) => site.logs.filter((line) => line.startsWith(`${name} was given undefined`));
	await site.handle('board', 'none').get();
	await site.handle('diary', undefined).write('first');
	await site.handle('diary', undefined).write('second');
	await site.handle('release', undefined).get();

	expect((await site.handle('diary', '').get()).entries).toEqual(['first', 'second']);
	await expect.poll(() => warnings('shared("release")')).toHaveLength(1);
	expect([warnings('room("diary")').length, warnings('shared("board")').length]).toEqual([1, 0]);
});

test('looking at a room stores nothing', async () => {
	const key = freshKey();
	expect(await site.handle('diary', key).get()).toEqual({ key, entries: [] });
	expect(await site.stored('diary', key)).toEqual({ keys: [], alarm: null });
});

describe('an action that fails in transit', () => {
	test.each([
		[false, 0],
		[true, 0],
		[true, 200_000]
	])(
		'runs once, and has its first result (reset: %s, result of %i characters)',
		async (withReset, length) => {
			const key = freshKey();
			const counter = site.handle('counter', key);
			await site.invoke(['counter', key], 'loseAnswers', 2, withReset);

			const result = await counter.deal(length);
			expect([result.split(' ')[0], result.length >= length]).toEqual(['1', true]);
			expect(await counter.get()).toEqual({ count: 1 });

			await counter.delete();
			expect(await site.stored('counter', key)).toEqual({ keys: [], alarm: null });
		}
	);

	test('before it is stored is run again', async () => {
		const key = freshKey();
		await site.stored('counter', key);
		await site.fetch('/api', { method: 'PATCH', body: '{"stumbles":1}', headers: { origin: site.url } });
		expect(await site.handle('counter', key).stumble()).toBe(1);
	});

	test('says that its outcome is unknown once the retries have run out', async () => {
		const key = freshKey();
		const counter = site.handle('counter', key);
		await site.invoke(['counter', key], 'loseAnswers', 4, true);
		await expect(counter.add()).rejects.toThrow('its outcome is unknown');
		expect(await counter.get()).toEqual({ count: 1 });
	});

	/** A room of its own, and the means to make any try of an action on it. */
	function roomAsAWorkerSeesIt(length) {
		const key = freshKey();
		const call = { version: 2, deployment: '', address: { kind: 'room', name: 'counter', key } };
		const operation = { type: 'act', action: 'deal', args: stringify([length]) };
		const act = (id, age) =>
			site.invoke(['counter', key], 'call', { ...call, operation: { ...operation, id, age } });
		return { key, act, counter: site.handle('counter', key) };
	}

	test('is known after many long results, and is not run again once the room has had too many to remember it', async () => {
		const { act, counter } = roomAsAWorkerSeesIt(500);
		const first = await act('first');
		await counter.many('deal', 200, 500);
		expect((await act('first', 50_000)).value.text).toBe(first.value.text);

		await counter.many('deal', 300, 500);
		expect(await act('first', 50_000)).toMatchObject({ failure: { type: 'forgotten' } });
		expect(await counter.get()).toEqual({ count: 501 });
	});

	test('is known after delete(), whose results are never stored again', async () => {
		const { key, act, counter } = roomAsAWorkerSeesIt(0);
		const { text } = (await act('first')).value;
		await counter.delete();
		await counter.add();

		expect((await act('first', 1)).value.text).toBe(text);
		expect(await counter.get()).toEqual({ count: 1 });
		expect(JSON.stringify(await site.invoke(['counter', key], 'dump'))).not.toContain(JSON.parse(text)[0]);
	});
});

test('versions: old state is migrated once, and state that cannot be opened is left untouched', async () => {
	const own = await deployForTest();
	const diary = own.handle('diary', 'mine');
	const deployVersion = async (version) =>
		own.redeploy(await fixture('app'), { vars: { DIARY_VERSION: String(version) } });
	await diary.write('first');

	await deployVersion(3);
	await expect(diary.write('lost')).rejects.toThrow('The migration is wrong.');
	await deployVersion(4);
	await expect(diary.get()).rejects.toThrow('Give the room a migrate(state, from)');

	await deployVersion(2);
	await diary.write('second');
	const migrated = { key: 'mine', entries: ['first', 'second'], migrations: [1] };
	expect(await diary.get()).toEqual(migrated);

	await deployVersion(1);
	for (const call of [diary.get, diary.write, diary.delete]) {
		await expect(call()).rejects.toThrow('has state of version 2, but this code knows only up to version 1');
	}
	expect((await view(own, 'watchAny', ['diary', 'mine'])).error.message).toBe('Something broke');

	await deployVersion(2);
	expect(await diary.get()).toEqual(migrated);
});
