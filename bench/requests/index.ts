// Building, starting and answering, in an app of 200 routes.

import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { weigh } from '../../test/support/weigh.ts';
import { build, createApp, floor, start, uploadOf } from '../support/apps.ts';
import { ask, remoteOf } from '../support/http.ts';
import { compare, inParallel, inTurns, report, timed } from '../support/measure.ts';

const ROUTES = 200;
const BLOCK = 100;
const PROCESSES = 4;
const TURNS = { rounds: 160, warmUp: 100 };

/** Applies `work` to each side. */
const each = (sides, work) =>
	Object.fromEntries(Object.entries(sides).map(([side, value]) => [side, work(value, side)]));

async function eachAsync(sides, work) {
	const results = {};
	for (const [side, value] of Object.entries(sides)) results[side] = await work(value, side);
	return results;
}

function routes() {
	const page = readFileSync(join(import.meta.dirname, '../apps/common/src/routes/cached/+page.svelte'), 'utf8');
	const files = Array.from({ length: ROUTES }, (_, n) => [
		[`src/routes/page-${n}/+page.svelte`, `${page}<h1>Page ${n}</h1>`],
		[
			`src/routes/page-${n}/+page.server.js`,
			`import { items } from '#lib/items.ts'; export const load = () => ({ items: items(${n}) });`
		]
	]);
	return Object.fromEntries(files.flat());
}

export async function benchRequests() {
	const roots = { ours: createApp('site', routes()), official: createApp('site', routes()) };
	const builds = await inTurns(
		each(roots, (root, side) => () => timed(() => build(root, side))),
		{ rounds: 3 }
	);
	const buildVsOfficial = compare(`vite build, ${ROUTES} routes`, builds);

	const code = await eachAsync(roots, uploadOf);
	const [bytes, gzipped] = [Buffer.byteLength, (text) => gzipSync(text).length].map(
		(size) => size(code.ours) - size(code.official)
	);
	report('Added to the Worker, with caches', `${bytes} bytes, ${gzipped} gzipped`);
	report(
		'Added to the browser, by the transport',
		`${(await weigh('install', 'transport')).bytes} bytes gzipped`
	);
	report('  by cached()', `${(await weigh('cached, clearCached', 'index')).bytes} bytes gzipped`);

	return { buildVsOfficial, coldStartVsOfficial: await coldStart(code), ...(await warm(code)) };
}

export async function startLoader(code) {
	const loader = await start(floor('loader'), { workerLoaders: { LOADER: {} } });
	await ask(loader.url, 'kept', { method: 'PUT', body: code });
	return loader;
}

async function coldStart(code) {
	const loaders = await eachAsync(code, startLoader);
	const samples = await inTurns(
		each(
			loaders,
			({ url }) =>
				() =>
					timed(() => ask(`${url}/page-100`, 'Item 19 of 100'))
		),
		{ rounds: 60, warmUp: 3 }
	);
	await eachAsync(loaders, ({ stop }) => stop());
	return compare('A new isolate, until its first page', samples);
}

/** Two processes of one program can differ by several per cent for their whole life, so each side gets a few. */
async function startSeveral(source) {
	const sites = [];
	while (sites.length < PROCESSES) sites.push(await start(source));
	return sites;
}

/** A sample: milliseconds for each request to the next of `targets`, with eight at a time. */
function perRequest(targets, request) {
	let turn = 0;
	return async () => {
		const target = targets[turn++ % targets.length];
		return (await timed(() => inParallel(BLOCK, 8, () => request(target)))) / BLOCK;
	};
}

async function warm(code) {
	const sides = await eachAsync(code, async (source) =>
		Promise.all((await startSeveral(source)).map(async (site) => ({ ...site, remote: await remoteOf(site) })))
	);
	const kinds = {
		'A rendered page': ({ url }) => ask(`${url}/page-100`, 'Item 19 of 100'),
		'A query': ({ remote }) => ask(remote.query('list', 'tea'), 'Item 19 of tea'),
		'A command': ({ remote }) => remote.command('save', 'tea', 'Saved tea')
	};

	const ratios = [];
	for (const [label, request] of Object.entries(kinds)) {
		ratios.push(
			compare(
				label,
				await inTurns(
					each(sides, (sites) => perRequest(sites, request)),
					TURNS
				)
			)
		);
	}
	const hits = [
		await compareHit(
			'A cached page',
			sides.ours.map(({ url }) => `${url}/cached`)
		),
		await compareHit(
			'A cached prerender() result',
			sides.ours.map(({ remote }) => remote.prerender('article', 'tea'))
		)
	];

	await Promise.all(
		Object.values(sides)
			.flat()
			.map(({ stop }) => stop())
	);
	return { requestVsOfficial: Math.max(...ratios), cacheHitVsFloor: Math.max(...hits) };
}

export async function compareHit(label, urls) {
	let first;
	for (const url of urls) {
		do first = await ask(url, 'Item 19');
		while (first.headers['x-edge-cache'] !== 'hit');
	}
	const floors = [];
	for (const _ of urls) floors.push(await start(floor('cache')));
	for (const { url } of floors) await ask(url, 'stored', { body: JSON.stringify(first) });

	const hit = async (url) => assert.equal((await ask(url, first.text)).headers['x-edge-cache'], 'hit');
	const samples = await inTurns(
		{ ours: perRequest(urls, hit), floor: perRequest(floors, ({ url }) => hit(url)) },
		TURNS
	);
	await Promise.all(floors.map(({ stop }) => stop()));
	return compare(label, samples);
}
