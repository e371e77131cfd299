// `memo()`, and what `revalidate()` does to memos, to what used them, and to `shared` values.

import { afterEach, describe, expect, test } from 'vitest';
import { browserForFile } from '../../support/browser.ts';
import { centres, isolateOf } from '../../support/centres.ts';
import { freshKey } from '../../support/client.ts';
import { deployForFile } from '../../support/deploy.ts';
import { faultyNetwork } from '../../support/network.ts';
import { callMemo, revalidate, stored, visit } from '../../support/pages.ts';
import { leaveAll, view } from '../../support/viewer.ts';

const site = deployForFile(
	'app',
	await centres({ one: 'east', two: 'east', three: 'east', lone: 'west', cut: 'north' })
);
const newTab = browserForFile();
afterEach(leaveAll);

const call = (...args) => callMemo(site, ...args);

function postWith(value) {
	const key = freshKey();
	site.lab.set(key, value);
	return key;
}

async function change(key, value, where = site) {
	site.lab.set(key, value);
	expect(await revalidate(where, { tags: [`memo:${key}`] })).toBe('');
}

test('three visitors at once share one run, and later ones need none', async () => {
	const key = postWith('first');
	const release = site.lab.hold(key);
	const results = Promise.all([1, 2, 3].map(() => call('post', key)));
	await expect.poll(() => site.lab.reads(key)).toBe(1);
	site.lab.set(key, 'second');
	release();
	expect([...(await results), await call('post', key), site.lab.reads(key)]).toEqual([
		'first',
		'first',
		'first',
		'first',
		1
	]);
});

test('a caller who changes the result or the argument changes only their own copy', async () => {
	const key = freshKey();
	expect([await call('spoil', key), site.lab.reads(key)]).toEqual([[[{ list: [1] }], [{ list: [1] }]], 1]);
});

test('arguments are read as they are at the call', async () => {
	expect(await call('reuse', freshKey())).toEqual([{ user: 'ada' }, { user: 'bob' }]);
});

test.each([
	['post', { status: 404 }, 1],
	['post', { crash: 'The database is down.' }, 1],
	['custom', {}, 0]
])('callers who share a run of %s that throws (%o) do not share the error', async (name, fault, runs) => {
	const key = freshKey();
	site.lab.fail(key, fault);
	expect([await call('blame', name, key), site.lab.reads(key)]).toEqual([[['ada'], ['bob']], runs]);
});

test('a tag that is too long to be revalidated does not fail the call', async () => {
	expect(await call('post', 'x'.repeat(2000))).toBe(0);
});

test('the function has no request', async () => {
	await expect(call('nosy')).rejects.toThrow(/request event/i);
});

test('results and arguments carry what devalue and the transport hook carry', async () => {
	const key = freshKey();
	const rich = [new Date(0), new Map([[1n, new Set([undefined])]]), new Uint8Array([1]), 'é✓\ud800', NaN, -0];
	for (const _ of [1, 2])
		expect(await call('echo', key, ...rich, { cents: 250 })).toStrictEqual([
			...rich,
			{ cents: 250, isMoney: true }
		]);
	expect(site.lab.reads(key)).toBe(1);
});

test('equal arguments are one key, and no others are', async () => {
	const part = { b: 1, a: [2] };
	const same = [
		[{ x: part, y: part }],
		[{ y: { a: [2], b: 1 }, x: { b: 1, a: [2] } }],
		[Object.assign(Object.create(null), { y: part, x: part })]
	];
	const others = [
		[],
		[undefined],
		[null],
		[1],
		['1'],
		[1n],
		[[1]],
		[1, 1],
		[[1, 1]],
		['1 1'],
		[0],
		[-0],
		[-1],
		[{}],
		[[]],
		[{ a: undefined }],
		[new Set([1])],
		[new Date(1)],
		[{ cents: 1 }],
		[['Date', 1]]
	];

	for (const [lists, runs] of [
		[same, 1],
		[others, others.length]
	]) {
		const key = freshKey();
		for (const args of [...lists, ...lists]) await call('echo', key, ...args);
		expect(site.lab.reads(key)).toBe(runs);
	}
});

const circle = {};
circle.self = circle;

test.each([
	['withFunction', [], 'An argument of memo("echo") cannot be serialised at [1].run'],
	['echo', [circle], 'An argument of memo("echo") cannot be a key, because it is circular'],
	['echo', ['x'.repeat(70_000)], 'cannot be a key, because it is over the limit of 64 KiB'],
	['mistagged', [], 'memo("mistagged"): `tags` must return an array of strings'],
	['late', [], 'memo("late") was called a second time, or not when the app was built']
])('%s is refused, and says why', async (name, args, message) => {
	const key = freshKey();
	await expect(call(name, key, ...args)).rejects.toThrow(message);
	expect(site.lab.reads(key)).toBe(0);
});

test('a result that cannot be serialised is an error, and one that is too large is returned uncached', async () => {
	const key = freshKey();
	site.lab.fail(key, { odd: 'function' });
	await expect(call('post', key)).rejects.toThrow(
		'The result of memo("post") cannot be serialised at .nested.run'
	);

	const large = freshKey();
	for (const _ of [1, 2]) expect((await call('sized', large, 2 ** 24)).length).toBe(2 ** 24);
	expect(site.lab.reads(large)).toBe(2);
	expect(site.logs.join()).toContain(
		'memo("sized") was not cached, because its result is over the limit of 16 MiB'
	);
});

test('only success is stored, and an error reaches the caller as it was thrown', async () => {
	const key = freshKey();
	site.lab.fail(key, { status: 404 });
	await expect(call('post', key)).rejects.toMatchObject({ status: 404, code: 'lab' });
	site.lab.set(key, 'found');
	expect(await call('post', key)).toBe('found');
});

test('an expired result is served while it is renewed, stays if that fails, and goes on a 404', async () => {
	const key = postWith('old');
	await call('brief', key);
	site.lab.fail(key, { crash: 'The database is down.' });
	await expect.poll(async () => [await call('brief', key), site.lab.reads(key) > 2]).toEqual(['old', true]);
	expect(site.logs.join()).toContain(
		'memo("brief") was not cached, because it threw Error: The database is down.'
	);

	site.lab.set(key, 'new');
	const release = site.lab.hold(key);
	expect(await call('brief', key)).toBe('old');
	release();
	await expect.poll(() => call('brief', key)).toBe('new');
	site.lab.fail(key, { status: 404 });
	await expect.poll(() => call('brief', key).catch(({ status }) => status)).toBe(404);
});

describe('revalidate() of a tag', () => {
	test('drops that memo and no other, in every isolate of the data centre', async () => {
		const [one, two] = [await isolateOf(site, 'one'), await isolateOf(site, 'two')];
		const [key, other] = [postWith('old'), postWith('other')];
		for (const isolate of [one, two]) for (const each of [key, other]) await callMemo(isolate, 'post', each);
		const runs = site.lab.reads(other);

		await change(key, 'new', one);
		expect([
			await callMemo(two, 'post', key),
			await callMemo(two, 'post', other),
			site.lab.reads(other)
		]).toEqual(['new', 'other', runs]);
	});

	test.each([
		['post', '%'],
		['wrapped', '(%)'],
		['result', '%']
	])(
		'drops a cached page that used it by way of %s, also when that found it cached',
		async (way, pattern) => {
			const [key, other] = [postWith('old'), postWith('other')];
			const get = (each) => visit(site, `/memo/${way}/${each}`);
			await call(way === 'wrapped' ? way : 'post', key);
			for (const each of [key, other]) await stored(get, each);

			for (const value of ['new', 'newer']) {
				await change(key, value);
				expect(await get(key)).toMatchObject({ cache: 'miss', text: pattern.replace('%', value) });
				await stored(get, key);
			}
			expect((await get(other)).cache).toBe('hit');
		}
	);

	test('drops a page that has caught its error, and one that used more memos than it can list', async () => {
		const key = freshKey();
		site.lab.fail(key, { status: 404 });
		const get = (way) => visit(site, `/memo/${way}/${key}`);
		for (const way of ['caught', 'many']) await stored(get, way);

		await change(key, 'found');
		await change(`${key} 0`.padEnd(40), 'first');
		expect([(await get('caught')).text, (await get('many')).text]).toEqual(['found', 'first']);
	});

	test('leaves a page cacheable whose path was revalidated after its memo was made', async () => {
		const key = postWith('old');
		await call('post', key);
		await revalidate(site, { paths: [`/memo/post/${key}`] });
		await stored(() => visit(site, `/memo/post/${key}`));
		expect(site.lab.reads(key)).toBe(1);
	});

	test.each(['post', 'wrapped'])(
		'keeps no run of %s that began before it, and lets nobody join one',
		async (name) => {
			const key = postWith('old');
			const release = site.lab.hold(key);
			const early = call(name, key);
			await expect.poll(() => site.lab.reads(key)).toBe(1);
			await change(key, 'new');
			const late = call(name, key);
			release();
			expect([await early, await late, await call(name, key)].join()).toMatch(/old.*new.*new/);
		}
	);

	test('reloads the watched shared values that have it, whose loader gets no cached result, and wakes no other object', async () => {
		const [key, other, left] = [postWith('old'), postWith('other'), postWith('left')];
		await call('post', key);
		site.lab.set(key, 'not announced');
		const viewers = await Promise.all(
			[key, other, left].map((each) => site.settled('post', each, view(site, 'watchAny', ['postLive', each])))
		);
		expect(viewers[0].values).toEqual(['not announced']);
		await site.evict('post', key, 'hibernate');
		viewers[2].leave();
		const listed = async () =>
			Object.keys(await site.invoke('revalidations', 'dump'))
				.filter((row) => row.startsWith('watcher:'))
				.join();
		await expect.poll(listed).not.toContain(`"memo:${left}"`);

		const objects = await site.objects();
		site.lab.set(key, 'new');
		await revalidate(site, { tags: [key, left, freshKey()].map((each) => `memo:${each}`) });
		await viewers[0].sees('new');
		expect([site.lab.reads(other), site.lab.reads(left), await site.objects()]).toEqual([1, 1, objects]);
	});

	test('is seen by the next get() of a shared value that nobody watches, also while it is loading', async () => {
		const key = postWith('old');
		const release = site.lab.hold(key);
		const early = site.handle('postLive', key).get();
		await expect.poll(() => site.lab.reads(key)).toBe(1);
		await change(key, 'new');
		const late = site.handle('postLive', key).get();
		release();
		expect([await early, await late]).toEqual(['old', 'new']);
	});

	test('does not fail for a loader that does, which is tried again', async () => {
		const key = postWith('old');
		const viewer = await view(site, 'watchAny', ['postLive', key]);
		site.lab.fail(key, { crash: 'The database is down.' });
		expect(await revalidate(site, { tags: [`memo:${key}`] })).toBe('');
		site.lab.set(key, 'new');
		await viewer.sees('new');
	});

	test('resolves its command with the change on the page', async () => {
		const [key, tab, network] = [postWith('old'), await newTab(), await faultyNetwork(site)];
		await tab.open(`${network.url}/together/postLive/${key}`);
		await tab.shows('#state', 'connected');
		network.delays.messages = 400;
		site.lab.set(key, 'new');
		expect(await tab.evaluate((tag) => revalidateTag(tag).then(() => query.current), `memo:${key}`)).toBe(
			'new'
		);
	});
});

test('another isolate finds a result in the Cache API, and then keeps it in memory', async () => {
	const [one, three] = [await isolateOf(site, 'one'), await isolateOf(site, 'three')];
	const key = postWith('shared');
	const { memosStored } = await one.centre();
	await callMemo(one, 'untagged', key);
	await expect.poll(async () => (await one.centre()).memosStored).toBeGreaterThan(memosStored);

	await three.centre({ cacheCalls: 0, asked: 0 });
	for (const _ of [1, 2, 3]) expect(await callMemo(three, 'untagged', key)).toBe('shared');
	expect([site.lab.reads(key), await three.centre()]).toMatchObject([1, { cacheCalls: 1, asked: 0 }]);
});

test.each([true, false])(
	'a request with 100 memos stays inside 50 Cache API calls (at once: %s)',
	async (isParallel) => {
		const [lone, key] = [await isolateOf(site, 'lone'), freshKey()];
		// The clock stands still, so that news of revalidate() is not due however long this takes.
		for (const _ of [1, 2]) {
			await lone.centre({ cacheCalls: 0, now: Date.now() + 5000 });
			expect(await callMemo(lone, 'many', key, 100, isParallel)).toHaveLength(100);
			expect([site.lab.reads(`${key} 99`), (await lone.centre()).cacheCalls]).toEqual([
				1,
				expect.toSatisfy((calls) => calls <= 40)
			]);
		}
	}
);

test('when the record of revalidate() calls has never answered, memos run uncached and ask it once', async () => {
	const cut = await isolateOf(site, 'cut');
	await cut.centre({ object: 'down', now: Date.now() });
	expect(await callMemo(cut, 'many', freshKey(), 100, false)).toHaveLength(100);
	expect(await cut.centre()).toMatchObject({
		asked: 1,
		cacheCalls: expect.toSatisfy((calls) => calls <= 40)
	});
});

test('the memory of an isolate is bounded, and keeps what is in use', async () => {
	const [lone, hot, cold] = [await isolateOf(site, 'lone'), freshKey(), freshKey()];
	await lone.centre({ cache: 'throws' });
	await callMemo(lone, 'untagged', cold);
	for (let n = 0; n < 20; n++) {
		await callMemo(lone, 'sized', freshKey(), 1_000_000);
		await callMemo(lone, 'untagged', hot);
	}
	await callMemo(lone, 'untagged', cold);
	expect([site.lab.reads(hot), site.lab.reads(cold)]).toEqual([1, 2]);
});
