// A static front end on a plain file server, which calls the Worker on another origin.

import { once } from 'node:events';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { browserForFile } from '../../support/browser.ts';
import { freshKey } from '../../support/client.ts';
import { deployForFile } from '../../support/deploy.ts';
import { fixture } from '../../support/fixtures.ts';

const [older, current] = await Promise.all([fixture('app'), fixture('nextApp')]);
const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.json': 'application/json' };

// Like Capacitor's, it answers any path without an extension with a page.
const files = createServer(({ url, headers }, response) => {
	const root = join(headers.host.startsWith('old.') ? older : current, 'build');
	const path = join(root, decodeURIComponent(url.split('?')[0]));
	const file = (extname(path) ? [path] : [`${path}.html`, join(root, '200.html')]).find(
		(each) => existsSync(each) && statSync(each).isFile()
	);
	if (file)
		response.writeHead(200, { 'content-type': TYPES[extname(file)] ?? 'text/plain' }).end(readFileSync(file));
	else response.writeHead(404).end();
});
await once(files.listen(0, '127.0.0.1'), 'listening');
afterAll(() => void files.close());

const site = deployForFile('nextApp');
const newTab = browserForFile(() => ({
	'api.shop.test': new URL(site.url).host,
	'*.test': `127.0.0.1:${files.address().port}`
}));
const [SAME_SITE, OTHER_SITE, OLD] = [
	'http://www.shop.test',
	'http://elsewhere.test',
	'http://old.shop.test'
];

async function open(url, prepare) {
	const tab = await newTab();
	await prepare?.(tab);
	await tab.open(url);
	return tab;
}

const hostsOf = (requests) => [...new Set(requests.map((request) => new URL(request.url()).host))];

function follow(tab, href) {
	return tab.evaluate(
		(to) => document.body.appendChild(Object.assign(document.createElement('a'), { href: to })).click(),
		href
	);
}

test('queries, batches, commands, single-flight updates and errors work from a deep link', async () => {
	const key = freshKey();
	site.lab.set(key, 'one');
	const tab = await open(`${SAME_SITE}/remote?call=read:${key}`);
	await tab.shows('.value', 'one');

	site.lab.set(key, 'two');
	await tab.evaluate((argument) => remote.refreshOne(argument), key);
	await tab.shows('.value', 'two');
	expect(tab.remoteCalls('read')).toHaveLength(1);

	const squares = await tab.evaluate(() =>
		Promise.all([2, -1].map((n) => remote.square(n).catch(({ body }) => body.message)))
	);
	expect(squares).toEqual([4, 'Negative']);
	expect(hostsOf(tab.remoteCalls())).toEqual(['api.shop.test']);
});

test('built prerender results and prerendered pages are its own, and dynamic results come from the Worker', async () => {
	const tab = await open(`${SAME_SITE}/remote?call=motto&call=listed:a&call=article:built`);
	await tab.shows('.value', ['built once', 'listed a', 'from the build']);
	await follow(tab, '/in/kv/page/café ☕');
	await tab.shows('h1', 'café ☕');
	expect(hostsOf(tab.requests)).toEqual(['www.shop.test']);

	await tab.open(`${SAME_SITE}/remote?call=article:${freshKey()}`);
	await tab.shows('.value', '0 (second)');
});

test('a form sends a file, and on a common site its cookie reaches a server load after a redirect', async () => {
	const tab = await open(`${SAME_SITE}/form`);
	await tab.fill('[name*=title]', 'Notes');
	await tab.setInputFiles('[type=file]', {
		name: 'a.txt',
		mimeType: 'text/plain',
		buffer: Buffer.from('content')
	});
	await tab.click('button');
	await tab.getByText('Notes: content').waitFor();

	await tab.fill('[name*=title]', 'leave');
	await tab.click('button');
	await tab.waitForURL(`${SAME_SITE}/rendered`);
	await follow(tab, `/cached/${freshKey()}/fresh`);
	await tab.shows('p', '0 for ada');
});

test("a server load's error and redirect arrive", async () => {
	const [refused, members] = [freshKey(), freshKey()];
	site.lab.fail(refused, { status: 403 });
	site.lab.set(members, 'members');
	const tab = await open(`${SAME_SITE}/cached/${refused}`);
	await tab.getByText('Refused by the lab').waitFor();
	await follow(tab, `/cached/${members}`);
	await tab.waitForURL(`${SAME_SITE}/about`);
	expect(tab.errors).toEqual([]);
});

test('live queries work over a socket and a stream, and ask for headers again on each reconnect', async () => {
	const key = freshKey();
	let tokens = 0;
	const tab = await open(`${OTHER_SITE}/remote?watch=watchBoard:${key}&watch=looped:${key}`, (page) =>
		page.exposeFunction('nextToken', () => ++tokens)
	);
	await tab.shows('.state', ['connected', 'connected']);
	await site.write(key, 'one');
	await tab.shows('.value', ['one', 'one']);

	await site.handle('board', key).disconnect();
	await site.write(key, 'two');
	await tab.shows('.value', ['two', 'two']);
	await expect
		.poll(() => tab.sockets.map((socket) => new URL(socket.url()).host))
		.toEqual(['api.shop.test', 'api.shop.test']);
	expect(new Set(tab.remoteCalls().map((request) => request.headers().authorization)).size).toBe(4);
});

test('a write waits until the tab shows it, and an optimistic change shows once', async () => {
	const key = freshKey();
	// Each message is late, so only an answer that names its change can make the tab wait.
	const slowSocket = (tab) =>
		tab.addInitScript(() => {
			const { addEventListener: add } = WebSocket.prototype;
			WebSocket.prototype.addEventListener = function (type, listener) {
				add.call(this, type, type === 'message' ? (event) => setTimeout(listener, 300, event) : listener);
			};
		});
	const tab = await open(`${OTHER_SITE}/tab?query=watchCounter:${key}`, slowSocket);
	await tab.shows('#state', 'connected');
	await site.settled('counter', key);

	expect(await tab.evaluate((room) => remote.add(room).then(() => query.current), key)).toEqual({ count: 1 });
	await tab.evaluate((room) => remote.add(room).updates(optimistic(query, plus(1))), key);
	await tab.shows('#current', '2');
	expect((await tab.evaluate(() => shown.current)).filter(Boolean)).toEqual(['0', '1', '2']);
});

test('configure({ headers }) carries a token from any site, to the back end only', async () => {
	const tab = await open(`${OTHER_SITE}/remote?call=motto`, (page) =>
		page.exposeFunction('nextToken', () => 'grace')
	);
	await tab.evaluate(() => fetch('/robots.txt'));
	await follow(tab, `/cached/${freshKey()}/fresh`);
	await tab.shows('p', '0 for grace');
	expect(hostsOf(tab.requests.filter((request) => request.headers().authorization))).toEqual([
		'api.shop.test'
	]);
});

test('an old front end works against a newer Worker, and learns that it is out of date', async () => {
	for (const [origin, isOutdated] of [
		[OLD, true],
		[SAME_SITE, false]
	]) {
		const key = freshKey();
		const tab = await open(`${origin}/remote?call=read:${key}&watch=watchBoard:${key}`);
		await tab.shows('.state', 'connected');
		await site.write(key, 'new');
		await tab.shows('.value', ['0', 'new']);
		expect(await tab.evaluate(() => updated.current)).toBe(isOutdated);
	}
});

describe('origins', () => {
	async function mutate(origin) {
		const body = JSON.stringify({ payload: '', refreshes: [] });
		const headers = { 'content-type': 'application/json', ...(origin && { origin }) };
		const response = await site.fetch(await site.remotePath('refreshRequested'), {
			method: 'POST',
			body,
			headers
		});
		const asking = { ...headers, 'access-control-request-method': 'POST' };
		const preflight = await site.fetch(await site.remotePath('refreshRequested'), {
			method: 'OPTIONS',
			headers: asking
		});
		return [
			response.status,
			...[response, preflight].map((each) => each.headers.get('access-control-allow-origin'))
		];
	}

	test.each([SAME_SITE, 'capacitor://localhost', 'tauri://localhost'])('%s gets in', async (origin) => {
		expect(await mutate(origin)).toEqual([200, origin, origin]);
	});

	test.each([
		`${SAME_SITE}.evil.test`,
		`${SAME_SITE}:8080`,
		'https://www.shop.test',
		'capacitor://localhost:1',
		'null',
		undefined
	])('%s does not', async (origin) => {
		expect(await mutate(origin)).toEqual([403, null, null]);
	});

	test("a cached answer never carries one origin's headers to another", async () => {
		const key = freshKey();
		for (const path of [`/cached/${key}/__data.json`, await site.remotePath('article', key, '/')]) {
			for (const [origin, allowed] of [
				[SAME_SITE, SAME_SITE],
				[OTHER_SITE, OTHER_SITE],
				['http://evil.test', null]
			]) {
				const { headers } = await site.fetch(path, { headers: { origin } });
				expect([headers.get('access-control-allow-origin'), headers.get('vary')]).toEqual([
					allowed,
					expect.stringContaining('Origin')
				]);
			}
		}
		expect(site.lab.reads(key)).toBe(2);
	});
});
