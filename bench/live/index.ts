// Live values: one write to many viewers, rooms, and memory.

import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { build, createApp, floor, start, uploadOf } from '../support/apps.ts';
import { retainedBytes } from '../support/heap.ts';
import { ask, remoteOf } from '../support/http.ts';
import { compare, inParallel, inTurns, median, report, spread, timed } from '../support/measure.ts';
import { compareHit } from '../requests/index.ts';
import { crowd, overSocket, overStream, overTicket } from './support/viewers.ts';

const D1 = { d1Databases: ['DB'] };
const LIVE = { ...D1, durableObjects: { LIVE: { className: 'EdgeLive', useSQLite: true } } };
const BELL = { ...D1, durableObjects: { BELL: { className: 'Bell', useSQLite: true } } };

let writes = 0;

/** 2 kB of text that compresses about as JSON does, and differs throughout from the last. */
function nextValue() {
	const mark = `write-${++writes}.`;
	const row = (n) =>
		`card ${createHash('md5')
			.update(mark + n)
			.digest('hex')
			.slice(0, 12)} is planned, and has ${n} votes; `;
	return { mark, body: (mark + Array.from({ length: 50 }, (_, n) => row(n)).join('')).slice(0, 2048) };
}

/** A sample: the time from sending one write until the last viewer has it. */
function fanout(viewers, write) {
	return async () => {
		const { mark, body } = nextValue();
		let written;
		const time = await timed(() => {
			const seen = viewers.sees(mark);
			written = write(body);
			return seen;
		});
		await written;
		return time;
	};
}

async function startApp(sources, options, shared) {
	const site = await start(sources, options, shared);
	const remote = await remoteOf(site);
	return {
		...site,
		remote,
		async watchedBy(count, over, key = `board ${++writes}`) {
			const write = (body) => remote.command('write', [key, body]);
			await write(nextValue().body);
			const began = performance.now();
			const viewers = await crowd(count, over(remote.query('watch', key)));
			return { viewers, joinMs: performance.now() - began, sample: fanout(viewers, write) };
		}
	};
}

export async function benchLive() {
	const roots = {
		ours: createApp('live', {}, { exports: { EdgeLive: { type: 'durable-object', storage: 'sqlite' } } }),
		official: createApp('requery')
	};
	const code = {};
	for (const [side, root] of Object.entries(roots))
		code[side] = await build(root, side).then(() => uploadOf(root));
	report(
		'Added to the Worker, with everything live',
		`${Buffer.byteLength(code.ours) - Buffer.byteLength(code.official)} bytes`
	);

	const floors = [await againstFloor(code.ours, false), await againstFloor(code.ours, true)];
	const ratios = {
		fanoutVsFloor: Math.max(...floors),
		fanoutVsRequery: await againstRequery(code),
		fanoutGrowth: await growth(code.ours)
	};
	for (const measure of [rooms, memory, hitsWithRevalidate]) {
		const site = await startApp(code.ours, LIVE, measure === memory ? { inspectorPort: 0 } : {});
		await measure(site);
		await site.stop();
	}
	return ratios;
}

async function startFloor(count, compressed) {
	const site = await start(floor('broadcast'), BELL);
	const url = `${site.url}/board`;
	const viewers = await crowd(count, overSocket(url, compressed));
	return { site, viewers, sample: fanout(viewers, (body) => ask(url, 'written', { body })) };
}

async function againstFloor(code, compressed) {
	const site = await startApp(code, LIVE);
	const ours = await site.watchedBy(1000, (url) => overTicket(url, compressed));
	const bare = await startFloor(1000, compressed);
	const before = ours.viewers.bytesRead();

	const turns = { rounds: 40, warmUp: 5 };
	const samples = await inTurns({ ours: ours.sample, floor: bare.sample }, turns);
	const ratio = compare(`1,000 viewers, ${compressed ? '' : 'un'}compressed`, samples);
	report(
		'  bytes to each viewer for a write',
		Math.round((ours.viewers.bytesRead() - before) / 1000 / (turns.rounds + turns.warmUp))
	);
	report('  time for all to subscribe', `${Math.round(ours.joinMs)} ms`);

	await Promise.all([ours.viewers.leave(), bare.viewers.leave()]);
	await Promise.all([site.stop(), bare.site.stop()]);
	return ratio;
}

async function againstRequery(code) {
	const entry = "export { default } from './1.js'; export { Bell } from './2.js';";
	const sites = [
		await startApp(code.ours, LIVE),
		await startApp(code.ours, LIVE),
		await startApp([entry, code.official, floor('broadcast')], BELL)
	];
	// An event stream is not compressed here, so neither is the socket.
	const groups = [
		await sites[0].watchedBy(1000, overTicket),
		await sites[1].watchedBy(1000, overStream),
		await sites[2].watchedBy(1000, overStream)
	];

	const [ours, streamed, official] = groups.map(({ sample }) => sample);
	const samples = await inTurns({ ours, streamed, official }, { rounds: 12, warmUp: 2 });
	const ratio = compare('1,000 viewers, against reading again', samples, ['ours', 'official']);
	report('1,000 viewers over the event stream', spread(samples.streamed));

	await Promise.all(groups.map(({ viewers }) => viewers.leave()));
	await Promise.all(sites.map(({ stop }) => stop()));
	return ratio;
}

async function growth(code) {
	// workerd takes two file descriptors for a socket.
	const room = (Number(process.report.getReport().userLimits.open_files.soft) - 400) / 2;
	const count = room < 10_000 ? Math.floor(room / 10) * 10 : 10_000;

	async function measure(label, startGroup) {
		const [many, few] = [await startGroup(count), await startGroup(count / 10)];
		const samples = await inTurns({ many: many.sample, few: few.sample }, { rounds: 25, warmUp: 3 });
		await Promise.all([many, few].map(({ viewers, site }) => viewers.leave().then(site.stop)));
		return compare(label, samples);
	}

	const ratio = await measure(`${count} viewers, against ${count / 10}`, async (size) => {
		const site = await startApp(code, LIVE);
		return { site, ...(await site.watchedBy(size, overTicket)) };
	});
	await measure('  the same for the bare broadcast', (size) => startFloor(size, false));
	return ratio;
}

async function rooms({ remote }) {
	for (const [size, rows] of [
		['1 kB', 20],
		['100 kB', 1850]
	]) {
		for (const watching of [0, 1000]) {
			const key = `${rows} rows, ${watching} viewers`;
			const viewers = await crowd(watching, overTicket(remote.query('watchCounter', key)));
			const [began, results] = [performance.now(), []];

			await inParallel(8, 8, async () => {
				while (performance.now() - began < 3000) results.push((await remote.command('add', key)).text);
			});
			const last = results.length + 1;
			// In devalue's format the count follows the object that holds it.
			await Promise.all([
				watching && viewers.sees(`"rows":2},${last},`),
				remote.command('add', key, `,${last}]`)
			]);
			assert.equal(new Set(results).size, results.length);

			report(
				`Room of ${size}, ${watching} viewers`,
				`${Math.round((last * 1000) / (performance.now() - began))} actions a second`
			);
			await viewers.leave();
		}
	}
}

async function memory(site) {
	const measure = async () => ({ heap: await retainedBytes(site.runtime), resident: site.residentKib() });
	await (await site.watchedBy(100, overTicket, 'memory')).viewers.leave();
	const idle = await measure();
	const rounds = [];

	for (let round = 0; round < 20; round++) {
		const { viewers, sample } = await site.watchedBy(1000, overTicket, 'memory');
		await sample();
		rounds.push(await measure());
		await viewers.leave();
	}

	const last = rounds.at(-1);
	const byFives = (name) =>
		[0, 5, 10, 15]
			.map((n) => Math.round(median(rounds.slice(n, n + 5).map((each) => each[name])) / 1024))
			.join(', ');
	report(
		'Memory for each viewer',
		`${Math.round((last.heap - idle.heap) / 1000)} bytes of heap, ${Math.round((last.resident - idle.resident) / 1000)} KiB of workerd`
	);
	report(
		'  by five rounds of 1,000 viewers',
		`heap ${byFives('heap')} KiB; workerd ${byFives('resident')} MiB`
	);
}

async function hitsWithRevalidate({ url, remote }) {
	await compareHit('A cached page, in an app that revalidates', [`${url}/cached`]);
	await remote.command('invalidate', 100_000);
	await compareHit('  after 100,000 invalidations', [`${url}/cached`]);
}
