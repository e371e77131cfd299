// `kv: { cache: true }`, in data centres whose KV is a minute stale and takes one write a second to a key.

import * as fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { CACHE_PREFIX, PREFIX } from '../../../protocol/kv.ts';
import { CACHE_CHECK_MS } from '../../../worker/cache/tuning.ts';
import { centres, isolateOf } from '../../support/centres.ts';
import { freshKey } from '../../support/client.ts';
import { deployForFile } from '../../support/deploy.ts';
import { checkModel, weighted } from '../../support/model.ts';
import { callMemo, revalidate, visit } from '../../support/pages.ts';

const ISOLATES = { east: 'east', neighbour: 'east', west: 'west', south: 'south' };
const site = deployForFile('nextApp', await centres(ISOLATES, 'nextApp'));
const at = {};
let now = Date.now();

const everywhere = (changes) => Promise.all(Object.values(at).map((isolate) => isolate.centre(changes)));
const pass = (ms) => everywhere({ now: (now += ms) });

beforeAll(async () => {
	for (const name of Object.keys(ISOLATES)) at[name] = await isolateOf(site, name);
	// Miniflare gives each isolate a version of its own.
	await everywhere({ now, version: 'first' });
});

/** Each resolves with the value of the lab that it was made from. */
const READERS = {
	memo: (isolate, key) => callMemo(isolate, 'post', key),
	'expiring memo': (isolate, key) => callMemo(isolate, 'minute', key),
	'nested memo': async (isolate, key) => (await callMemo(isolate, 'wrapped', key)).slice(1, -1),
	page: async (isolate, key) => (await visit(isolate, `/cached/${key}`)).text.split(' ')[0],
	'page with a memo': async (isolate, key) => (await visit(isolate, `/memo/post/${key}`)).text,
	result: async (isolate, key) =>
		/v\d+/.exec(JSON.parse((await visit(isolate, await site.remotePath('memoised', key, '/'))).body).data)[0]
};

async function inKv() {
	return (await (await site.runtime().getKVNamespace('EDGE_KV')).list({ prefix: CACHE_PREFIX })).keys;
}

/** Resolves once `work` has led to `count` more entries in KV, with those. */
async function storing(count, work) {
	const before = new Set((await inKv()).map(({ name }) => name));
	const added = async () => (await inKv()).filter(({ name }) => !before.has(name));
	await work();
	await expect.poll(added).toHaveLength(count);
	return added();
}

test.each([
	['memo', 1, 720],
	['expiring memo', 1, 1],
	['page', 1, 720],
	['result', 2, 720]
])(
	'an empty data centre finds a %s without a run, also with no Cache API, and KV lets it expire',
	async (kind, count, hours) => {
		const key = freshKey();
		site.lab.set(key, 'v1');
		const [{ expiration }] = await storing(count, () => READERS[kind](at.east, key));
		site.lab.set(key, 'v2');

		await at.south.centre({ cache: 'forgets' });
		expect([
			await READERS[kind](at.west, key),
			await READERS[kind](at.south, key),
			site.lab.reads(key)
		]).toEqual(['v1', 'v1', 1]);
		await at.south.centre({ cache: 'works' });
		expect(Math.round((expiration - Date.now() / 1000) / 3600)).toBe(hours);
	}
);

test('an entry that has expired in KV is served while it is renewed, and then serves the others', async () => {
	const key = freshKey();
	site.lab.set(key, 'v1');
	const [{ name }] = await storing(1, () => callMemo(at.east, 'minute', key));
	site.lab.set(key, 'v2');
	await pass(61_000);

	expect(await callMemo(at.west, 'minute', key)).toBe('v1');
	const kv = await site.runtime().getKVNamespace('EDGE_KV');
	await expect.poll(() => kv.get(name)).toContain('v2');
	await expect.poll(() => callMemo(at.east, 'minute', key)).toBe('v2');
	expect(site.lab.reads(key)).toBe(2);
});

test('a forced renewal replaces the page in KV, and outdates its data there', async () => {
	const key = freshKey();
	const data = (isolate) => visit(isolate, `/cached/${key}/__data.json`);
	site.lab.set(key, 'v1');
	await storing(2, () => Promise.all([READERS.page(at.east, key), data(at.east)]));
	site.lab.set(key, 'v2');
	await pass(1000);

	await storing(1, () =>
		visit(at.east, `/cached/${key}`, { 'x-prerender-revalidate': 'a token of thirty-two characters' })
	);
	expect([await READERS.page(at.west, key), (await data(at.west)).body]).toEqual([
		'v2',
		expect.stringContaining('v2')
	]);
});

test('an entry that has gone on a 404 does not come back from KV, also when it cannot be deleted there', async () => {
	const key = freshKey();
	site.lab.set(key, 'v1');
	await storing(1, () => callMemo(at.east, 'minute', key));
	site.lab.fail(key, { status: 404 });
	await pass(61_000);
	await at.east.centre({ kv: 'full' });

	const read = () => callMemo(at.east, 'minute', key).catch(({ status }) => status);
	await expect.poll(read).toBe(404);
	expect([await read(), await read()]).toEqual([404, 404]);
	await at.east.centre({ kv: 'works' });
});

test("a memo and revalidate() in the user's own `fetch` hold at once in their data centre", async () => {
	const key = freshKey();
	const mine = async (isolate, path) => (await isolate.fetch(`/mine/${path}?${key}`)).text();
	site.lab.set(key, 'v1');
	expect([await mine(at.east, 'memo'), await callMemo(at.neighbour, 'post', key)]).toEqual(['v1', 'v1']);

	site.lab.set(key, 'v2');
	await mine(at.east, 'revalidate');
	await pass(CACHE_CHECK_MS);
	expect(await callMemo(at.neighbour, 'post', key)).toBe('v2');
	site.lab.set(key, 'v3');
	await revalidate(at.neighbour, { tags: [`memo:${key}`] });
	await pass(CACHE_CHECK_MS);
	expect(await mine(at.east, 'memo')).toBe('v3');
});

test('an entry in KV is in format 1, where `upload` does not look', async () => {
	const key = freshKey();
	site.lab.set(key, 'v1');
	const kv = await site.runtime().getKVNamespace('EDGE_KV');
	const names = (await storing(2, () => callMemo(at.east, 'wrapped', key))).map(({ name }) => name);
	const values = await Promise.all(names.map((name) => kv.get(name)));

	for (const name of names)
		expect([name, name.startsWith(PREFIX)]).toEqual([
			expect.stringMatching(/^sveltekit-edge-cache:1:[0-9a-f]{64}$/),
			false
		]);
	expect(values.map((value) => value.replace(/(?<="(madeAt|revision)":)\d+/g, '0'))).toContain(
		`{"headers":{},"madeAt":0,"revision":0,"inherited":["tag:memo:${key}"]}\n["(v1)"]`
	);
});

test.each(['full', 'down'])('a KV that is %s is only a miss', async (kv) => {
	const key = freshKey();
	site.lab.set(key, 'v1');
	await pass(60_000);
	await at.west.centre({ kv });
	const { length } = site.logs;
	for (const read of Object.values(READERS)) expect(await read(at.west, key)).toBe('v1');
	await expect.poll(() => site.logs.slice(length).join()).toContain('KV failed for a cached entry');
	await at.west.centre({ kv: 'works' });
});

async function play(events) {
	const key = freshKey();
	/** For each write, when and where it was announced. A deploy announces all that came before it, everywhere. */
	const announced = [];
	let version = 0;
	site.lab.set(key, 'v0');
	await everywhere({ cache: 'works', kv: 'works' });

	const write = () => site.lab.set(key, `v${++version}`);
	async function announce(name) {
		write();
		expect(await revalidate(at[name], { tags: [`memo:${key}`, `post:${key}`] })).toBe('');
		announced.push({ version, at: now, by: name });
	}

	const moves = {
		async read(name, kind) {
			const due = announced.filter((each) => each.by === name || now - each.at >= 5000);
			const got = Number((await READERS[kind](at[name], key)).slice(1));
			expect(got, `the ${kind} in ${name}`).toBeGreaterThanOrEqual(
				Math.max(0, ...due.map((each) => each.version))
			);
		},
		announce,
		/** A run reads the old value, and finishes after the call. */
		async race(name, kind, other) {
			await announce(name);
			const [reads, release] = [site.lab.reads(key), site.lab.hold(key)];
			let isDone = false;
			const reading = READERS[kind](at[name], key).finally(() => (isDone = true));
			await expect.poll(() => isDone || site.lab.reads(key) > reads, { interval: 2 }).toBe(true);
			await announce(other);
			release();
			await reading;
		},
		async deploy() {
			write();
			await everywhere({ version: freshKey() });
			announced.push({ version, at: -Infinity });
		},
		noise: (name) => revalidate(at[name], { tags: Array.from({ length: 101 }, freshKey) }),
		wait: pass,
		fault: (name, changes) => at[name].centre(changes)
	};
	for (const [name, ...args] of events) await moves[name](...args);
}

const ISOLATE = fc.constantFrom(...Object.keys(ISOLATES));
const KIND = fc.constantFrom(...Object.keys(READERS));
const EVENTS = [
	weighted(24, 'read', ISOLATE, KIND),
	weighted(6, 'wait', fc.constantFrom(500, 4999, 5000, 5000, 61_000)),
	weighted(3, 'announce', ISOLATE),
	weighted(1, 'race', ISOLATE, KIND, ISOLATE),
	weighted(
		2,
		'fault',
		ISOLATE,
		fc.record({
			cache: fc.constantFrom('works', 'throws', 'forgets'),
			kv: fc.constantFrom('works', 'full', 'down')
		})
	),
	weighted(1, 'noise', ISOLATE),
	weighted(1, 'deploy')
];

test(
	'through writes, invalidations, deploys and faults, nothing invalidated is served 5 s after the call',
	{ timeout: 0 },
	() => checkModel(EVENTS, play, { share: 0.03, maxLength: 80 })
);
