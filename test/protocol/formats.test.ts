// Each format that outlives a deploy, as it is really written, against the sample of its version in
// test/fixtures/formats. Never change a sample: raise the version, add one, and keep reading the old.

import { stringify } from 'devalue';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { KEYS, PREFIX, shardPath, stem } from '../../protocol/kv.ts';
import { PROTOCOL_VERSION } from '../../protocol/live.ts';
import { CALL_VERSION } from '../../worker/live/common/calls.ts';
import { ROOM_FORMAT } from '../../worker/live/object/ports.ts';
import { RECENT_FORMAT } from '../../worker/live/object/room/recent-actions.ts';
import { startCloudflare } from '../support/cloudflare.ts';
import { revalidate } from '../support/pages.ts';
import { mustRun, REPOSITORY } from '../support/project.ts';
import { storePageForFile, stores } from '../support/store-page.ts';
import { ask, openSocket } from '../support/viewer.ts';

const { site, open } = storePageForFile();

/** What differs from run to run. */
const VARYING = [
	[/[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}/g, '<uuid>'],
	[/\b[0-9a-f]{64}\b/g, '<object id>'],
	[/\b[0-9a-f]{32}\b/g, '<digest>'],
	[/\b[rs][0-9a-f]{16}\b/g, '<value id>'],
	[/(?<!\d)\d{16}(?!\d)/g, '<position>'],
	[/(?<=^d<position>\[)\d+/g, '<distance>'],
	[/(?<!\d)\d{13}(?!\d)/g, '<time>']
];

function expectSample(name, observed) {
	const steady = (_, value) => {
		if (typeof value !== 'string' && typeof value !== 'number') return value;
		const text = VARYING.reduce((result, pair) => result.replace(...pair), String(value));
		return text === String(value) ? value : text;
	};
	const sample = readFileSync(join(REPOSITORY, `test/fixtures/formats/${name}.json`), 'utf8');
	expect(JSON.parse(JSON.stringify(observed, steady))).toEqual(JSON.parse(sample));
}

test('room storage', async () => {
	await site.handle('counter', 'pinned').add(2);
	const stored = await site.invoke(['counter', 'pinned'], 'dump');
	// A release that does not know this member passes over it, so it has a version of its own.
	const { recent, ...room } = stored.room;
	expectSample(`room-storage-${ROOM_FORMAT}`, { ...stored, room });
	expectSample(`recent-actions-${RECENT_FORMAT}`, {
		...recent,
		lines: recent.lines.replace(/"[\w-]{17}"/, '<id>')
	});
});

test("a room's timers, effects and expiry", async () => {
	const release = site.lab.hold('pinned mailed hello');
	await site.handle('auction', 'pinned').set({ endsAt: 1, jamsAt: 2 ** 52 });
	await expect
		.poll(() => site.stored('auction', 'pinned'))
		.toMatchObject({ keys: ['room', 'timers'], alarm: expect.toSatisfy((at) => at > Date.now()) });
	await site.handle('auction', 'pinned').mail('hello');
	await site.handle('lasting', 'pinned').add();

	const { room: _, ...auction } = await site.invoke(['auction', 'pinned'], 'dump');
	const { expiry } = await site.invoke(['lasting', 'pinned'], 'dump');
	release();
	const rows = Object.entries(auction).map(([key, { origins, ...row }]) => {
		// An optional member, which a release that does not know it passes over.
		expect(origins).toEqual([site.url]);
		return [key.replace(/\d{16}/, '<number>'), row];
	});
	expectSample(`room-schedule-${ROOM_FORMAT}`, { ...Object.fromEntries(rows), expiry });
});

test('the log of revalidate() calls', async () => {
	await revalidate(site, { tags: ['a'], paths: ['/b/'] });
	const consult = (question) => site.invoke('revalidations', 'consult', question);
	expectSample('invalidations-1', {
		stored: await site.invoke('revalidations', 'dump'),
		head: await consult({ type: 'head' }),
		last: await consult({ type: 'last', subjects: ['tag:a', 'tag:z'] }),
		record: await consult({ type: 'record', subjects: ['tag:c'] })
	});
});

test.each(upTo(CALL_VERSION))('object calls, version %i', async (version) => {
	const key = `calls ${version}`;
	const call = (kind, name, operation) =>
		site.invoke([name, key], 'call', {
			version,
			deployment: 'other',
			address: { kind, name, key },
			operation,
			...(version > 1 && { tab: { id: 'tab', write: 7 } })
		});
	const room = (operation) => call('room', 'counter', operation);
	const act = (action) =>
		room({ type: 'act', action, args: stringify([2]), ...(version > 1 && { id: action }) });

	expectSample(`object-calls-${version}`, {
		act: await act('add'),
		refused: await act('refuse'),
		get: await room({ type: 'get' }),
		subscribe: await room({
			type: 'subscribe',
			terms: { since: Date.now(), until: 2 ** 53, resumed: false }
		}),
		disconnect: await room({ type: 'disconnect' }),
		late: await room({ type: 'subscribe', terms: { since: 0, until: 2 ** 53, resumed: false } }),
		delete: await room({ type: 'delete' }),
		refresh: await call('shared', 'board', { type: 'refresh' })
	});
});

test.each(upTo(PROTOCOL_VERSION))('the socket protocol, version %i', async (version) => {
	const key = `socket ${version}`;
	const describe = async (response) => ({
		headers: Object.fromEntries([...response.headers].filter(([name]) => name.startsWith('x-edge'))),
		body: await response.text()
	});
	const subscribe = async () => {
		const answer = await describe(await ask(site, 'watchBoard', key, { version }));
		return { answer, socket: await openSocket(site, answer.headers['x-edge-socket']) };
	};

	const first = await subscribe();
	first.socket.send('ping');
	await expect.poll(() => first.socket.messages).toEqual(['pong']);
	await site.write(key, 'one');
	await site.write(key, 'x'.repeat(300_000));
	await site.handle('board', key).disconnect();
	site.lab.set(key, 0);

	const second = await subscribe();
	site.lab.fail(key, { status: 410 });
	await expect(site.handle('board', key).refresh()).rejects.toThrow('Refused');
	await expect.poll(() => [first, second].map(({ socket }) => socket.messages.length)).toEqual([5, 1]);

	expectSample(`socket-protocol-${version}`, {
		answer: first.answer,
		messages: [first, second].map(({ socket }) => socket.messages.map((text) => text.replace(/x{9,}/, 'x…'))),
		stream: await describe(await ask(site, 'countdown', undefined, { version, via: 'stream' }))
	});
});

test("what version 2 adds to the socket protocol: patches, a tab's own writes, and the relayed stream", async () => {
	const argument = ['kanban', 'socket 2'];
	const answer = await ask(site, 'watchAny', argument, { version: 2 });
	const socket = await openSocket(site, answer.headers.get('x-edge-socket'));
	const stream = await ask(site, 'watchAny', argument, { version: 2, via: 'stream' });
	await site.settled(...argument);

	const body = stringify({ name: 'kanban', key: 'socket 2', method: 'vote', args: [3] });
	const headers = { origin: site.url, 'x-edge-live': 'v1 v2:tab write:7' };
	const written = await site.fetch('/call', { method: 'POST', headers, body });
	let relayed = '';
	for await (const text of stream.body.pipeThrough(new TextDecoderStream()))
		if (/\ndata: d.*\n\n$/.test((relayed += text))) break;
	await expect.poll(() => socket.messages).toHaveLength(2);
	socket.close();

	expectSample('socket-protocol-2-writes', {
		changes: written.headers.get('x-edge-changes'),
		messages: socket.messages,
		relayed: relayed.split('\n\n').map((event) => event.slice(0, 23).replace(/\d+$/, '…')),
		value: stream.headers.get('x-edge-value')
	});
});

test('what version 2 adds for views and presence', async () => {
	const options = { version: 2, cookie: 'user=ada' };
	const answer = await ask(site, 'watchAs', ['here', 'pinned'], options);
	const socket = await openSocket(site, answer.headers.get('x-edge-socket'));
	for (const [n, status] of ['[{"x":1},7]', '[{}]'].entries()) {
		socket.send(`s0 ${status}`);
		await expect.poll(() => socket.messages.filter((text) => /^!|status/.test(text))).toHaveLength(n + 1);
	}
	socket.close();

	const operation = {
		type: 'subscribe',
		terms: { since: Date.now(), until: 2 ** 53 },
		as: { id: 'ada', text: stringify({ id: 'ada' }) }
	};
	const subscribe = (hasView) =>
		site.invoke(['game', 'pinned'], 'call', {
			version: 2,
			deployment: 'other',
			address: { kind: 'room', name: 'game', key: 'pinned' },
			operation: { ...operation, hasView }
		});
	expectSample('socket-protocol-2-people', {
		first: await answer.text(),
		messages: [socket.messages[0], ...socket.messages.slice(-2)],
		withoutView: await subscribe(false),
		withView: await subscribe(true)
	});
});

test('the KV layout', async () => {
	const cloudflare = await startCloudflare();
	await mustRun(site.root, ['edge', 'upload'], cloudflare.env);
	const kv = await site.runtime().getKVNamespace('EDGE_KV');
	await site.text('/api');
	await expect.poll(() => kv.get(KEYS.running)).not.toBeNull();

	const [build, record] = [...cloudflare.kv].find(([key]) => key.includes(':build:'));
	const [feed, { metadata }] = [...cloudflare.kv].find(([, { value }]) => String(value) === '<feed/>');
	const index = Object.entries(await site.json(shardPath('/_app', '0', 1)));
	const [id, entry] = index.find(([, { digest }]) => digest === metadata.digest);
	// Spaced out, so that they are compared in full.
	const exact = (text) => text.replace(/([0-9a-f]{16})(?=[0-9a-f]{16})/, '$1 ');

	expectSample(`kv-layout-${PREFIX.split(':')[1]}`, {
		build: { key: build, metadata: record.metadata, first: JSON.parse(record.value)[0] },
		page: { key: exact(feed), metadata },
		index: { id: exact(id), entry, shard: shardPath('/_app', 'ffffffff', 7), stem: stem('/a/index.html') },
		byTheWorker: [(await kv.list()).keys, await kv.get(KEYS.running)]
	});
});

test('the browser stores of cached()', async () => {
	const observed = {};
	for (const storage of ['local', 'session', 'indexeddb']) {
		const { tab, key } = await open({ storage, scope: 'ada' });
		await stores(tab, 'one');
		const entries = await tab.evaluate(async () => {
			const done = (request) =>
				new Promise((resolve) => request.addEventListener('success', () => resolve(request.result)));
			const found = [...Object.entries(localStorage), ...Object.entries(sessionStorage)];
			for (const { name, version } of await indexedDB.databases()) {
				const database = await done(indexedDB.open(name));
				const store = database.transaction(name).objectStore(name);
				found.push([name, version, ...(await Promise.all([store.getAllKeys(), store.getAll()].map(done)))]);
			}
			return found.filter(([name]) => name.startsWith('sveltekit-edge'));
		});
		observed[storage] = JSON.parse(
			JSON.stringify(entries)
				.replaceAll(key, 'argument')
				.replaceAll(/0\.\d+(e-\d+)?/g, '<token>')
		);
	}
	expectSample(`browser-stores-${observed.local[0][0].split(':')[1]}`, observed);
});

/** Every version up to `newest` is still spoken. */
function upTo(newest) {
	return Array.from({ length: newest }, (_, n) => n + 1);
}
