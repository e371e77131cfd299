// Cached pages across isolates and data centres, and with the Cache API or the object failing.

import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { centres, isolateOf } from './support/centres.ts';
import { freshKey } from './support/client.ts';
import { deployForFile } from './support/deploy.ts';
import { revalidate, visit } from './support/pages.ts';

const isolates = {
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

test('after 100,000 invalidations a page is judged with one question, and hits ask at most every 5 s', async () => {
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
	expect((await south.centre()).asked - asked).toBeLessThanOrEqual(Math.ceil((Date.now() - start) / 5000));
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
