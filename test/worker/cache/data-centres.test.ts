// Cached pages across isolates and data centres, and with the Cache API or the object failing.

import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { centres, isolateOf } from '../../support/centres.ts';
import { freshKey } from '../../support/client.ts';
import { deployForFile } from '../../support/deploy.ts';
import { revalidate, stored, visit } from '../../support/pages.ts';

const CROWD = Array.from({ length: 8 }, (_, n) => `crowd-${n}`);
const isolates = {
	...Object.fromEntries(CROWD.map((name) => [name, 'crowd'])),
	distant: 'distant',
	zone: 'zone',
	east: 'east',
	neighbour: 'east',
	west: 'west',
	north: 'north',
	south: 'south',
	broken: 'broken'
};
const site = deployForFile('app', await centres(isolates));

/** The promise that revalidate() makes. No condition can stand for it. */
const theBound = () => sleep(5000);

async function cachedIn(...places) {
	const key = freshKey();
	site.lab.set(key, 'old');
	for (const place of places)
		await expect.poll(async () => (await visit(place, `/cached/${key}`)).cache).toBe('hit');
	return { key, at: (place) => visit(place, `/cached/${key}`) };
}

test.concurrent('revalidate() holds at once in its data centre, and within 5 s in another', async () => {
	const [east, neighbour, west] = await Promise.all(
		['east', 'neighbour', 'west'].map((name) => isolateOf(site, name))
	);
	const { key, at } = await cachedIn(east, neighbour, west);
	expect(site.lab.reads(key)).toBe(2);

	site.lab.set(key, 'new');
	await revalidate(east, { tags: [`post:${key}`] });
	expect((await at(neighbour)).text).toBe('new for nobody');
	await theBound();
	expect(await at(west)).toMatchObject({ cache: 'miss', text: 'new for nobody' });
});

test.concurrent('a data centre that cannot ask keeps its last answer, and catches up later', async () => {
	const north = await isolateOf(site, 'north');
	const { key, at } = await cachedIn(north);
	const { asked } = await north.centre({ object: 'down' });
	await revalidate(site, { tags: [`post:${key}`] });
	expect(await revalidate(north, { tags: ['a'] })).toContain('may not have been recorded');

	await expect
		.poll(async () => (await at(north)).cache === 'hit' && (await north.centre()).asked, { timeout: 30_000 })
		.toBe(asked + 2);
	await north.centre({ object: 'works' });
	await theBound();
	expect((await at(north)).cache).toBe('miss');
});

test('after 100,000 invalidations a page is judged with one question, and hits ask at most every 4.25 s', async () => {
	const south = await isolateOf(site, 'south');
	const [kept, dropped] = [await cachedIn(south), await cachedIn(south)];
	await revalidate(south, {
		tags: [`post:${dropped.key}`, ...Array.from({ length: 100_000 }, (_, n) => `tag ${n}`)]
	});

	expect([(await dropped.at(south)).cache, (await kept.at(south)).cache]).toEqual(['miss', 'hit']);
	const asksOfAHit = async () =>
		-(await south.centre()).asked + (await kept.at(south), (await south.centre()).asked);
	await expect.poll(asksOfAHit).toBe(0);

	const [{ asked }, start] = [await south.centre(), Date.now()];
	for (let n = 0; n < 50; n++) expect((await kept.at(south)).cache).toBe('hit');
	expect((await south.centre()).asked - asked).toBeLessThanOrEqual(Math.ceil((Date.now() - start) / 4250));
});

test.each(['throws', 'forgets'])('a Cache API that %s is a miss', async (cache) => {
	const broken = await isolateOf(site, 'broken');
	await broken.centre({ cache });
	const key = freshKey();

	for (const value of ['one', 'two']) {
		site.lab.set(key, value);
		await expect
			.poll(() => visit(broken, `/cached/${key}`))
			.toMatchObject({ status: 200, cache: 'miss', text: `${value} for nobody` });
	}
	const result = await broken.fetch(await site.remotePath('article', key, '/'));
	expect([result.headers.get('x-edge-cache'), await result.text()]).toEqual([
		'miss',
		expect.stringContaining('two')
	]);
});

test('a zone that ignores query strings does not mix up pages', async () => {
	const zone = await isolateOf(site, 'zone');
	await zone.centre({ cache: 'ignores queries' });
	const key = freshKey();
	const page = (query) => visit(zone, `/cached/${key}${query}`);

	await stored(page, '?page=7');
	expect((await page('?page=2')).inside('address')).toMatch(/\?page=2$/);
	await stored(page, '/__data.json?x-sveltekit-invalidated=010');
	expect((await page('/__data.json?x-sveltekit-invalidated=011')).cache).toBe('miss');
});

test('eight isolates of one data centre leave the question to one of them', async () => {
	const crowd = await Promise.all(CROWD.map((name) => isolateOf(site, name)));
	const everywhere = (changes) => Promise.all(crowd.map((isolate) => isolate.centre(changes)));
	const asked = async () => (await everywhere()).reduce((sum, state) => sum + state.asked, 0);
	let now = Date.now();
	await everywhere({ now });
	const { at } = await cachedIn(...crowd);
	const before = await asked();

	for (let round = 0; round < 4; round++) {
		await everywhere({ now: (now += 5000) });
		for (const { cache } of await Promise.all(crowd.map(at))) expect(cache).toBe('hit');
	}
	// An election may have two winners.
	expect((await asked()) - before).toBeGreaterThanOrEqual(4);
	expect((await asked()) - before).toBeLessThanOrEqual(8);
});

test('a hit does not wait for the object while the last answer is under 5 s old', async () => {
	const distant = await isolateOf(site, 'distant');
	const now = Date.now();
	await distant.centre({ now });
	const { at } = await cachedIn(distant);
	const { asked } = await distant.centre({ now: now + 4900, object: 'silent' });
	const { length } = site.logs;
	const gaveUp = () => site.logs.slice(length).some((line) => line.includes('It took over 2 s.'));

	expect([(await at(distant)).cache, gaveUp()]).toEqual(['hit', false]);
	await expect.poll(gaveUp).toBe(true);
	expect((await distant.centre()).asked).toBe(asked + 1);
});
