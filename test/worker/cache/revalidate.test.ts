import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { browserForFile } from '../../support/browser.ts';
import { deployForFile } from '../../support/deploy.ts';
import { pageWith, revalidate, stored, visit } from '../../support/pages.ts';
import { view } from '../../support/viewer.ts';

const site = deployForFile();
const newTab = browserForFile();

test.each([
	['a tag', (key) => ({ tags: [`post:${key}`] })],
	['a path', (key) => ({ paths: [`/cached/${key}/`] })]
])('%s covers every query and the data, at once, and no other page', async (_, options) => {
	const [{ key, get }, other] = [pageWith(site, 'old'), pageWith(site, 'old')];
	const variants = ['', '?page=2', '/__data.json'];
	for (const rest of variants) await stored(get, rest);
	await stored(other.get);

	site.lab.set(key, 'new');
	expect(await revalidate(site, options(key))).toBe('');
	for (const rest of variants)
		expect(await get(rest)).toMatchObject({ cache: 'miss', body: expect.stringContaining('new') });
	expect((await other.get()).cache).toBe('hit');
});

test('a path covers every host, and any script', async () => {
	const get = () =>
		visit(
			{ fetch: (path, init) => site.runtime().dispatchFetch(`https://c.example${path}`, init) },
			'/cached/é ☕'
		);
	await stored(get);
	await revalidate(site, { paths: ['/cached/é ☕'] });
	expect((await get()).cache).toBe('miss');
});

test('a render that began before the call is neither joined nor kept', async () => {
	const { key, get } = pageWith(site, 'old');
	const release = site.lab.hold(key);
	const slow = get();
	await expect.poll(() => site.lab.reads(key)).toBe(1);

	site.lab.set(key, 'new');
	await revalidate(site, { tags: [`post:${key}`] });
	const after = get();
	await expect.poll(() => site.lab.reads(key)).toBe(2);
	release();

	expect([(await slow).text, (await after).text]).toEqual(['old for nobody', 'new for nobody']);
	await stored(get);
	expect((await get()).text).toBe('new for nobody');
});

test('from a command, a browser that navigates gets the new page', async () => {
	const { key, path, get } = pageWith(site, 'old');
	await stored(get, '/__data.json?x-sveltekit-invalidated=011');
	const tab = await newTab();
	await tab.open(`${site.url}/remote`);

	site.lab.set(key, 'new');
	await tab.evaluate(
		async ([tag, href]) => {
			await window.remote.publish(tag);
			document.body.appendChild(Object.assign(document.createElement('a'), { href })).click();
		},
		[`post:${key}`, path]
	);
	await tab.shows('p', 'new for nobody');
});

test.each(['', '&streamed'])('a write runs to its end when its visitor has left (%s)', async (flag) => {
	const { key, get } = pageWith(site, 'old');
	await stored(get);
	const viewer = await view(site, 'watchBoard', key);
	onTestFinished(viewer.leave);

	site.lab.set(key, 'new');
	const { hostname, port, host } = new URL(site.url);
	const socket = connect(port, hostname);
	socket.write(`POST /slow-write?key=${key}${flag} HTTP/1.1\r\nhost: ${host}\r\norigin: ${site.url}\r\n\r\n`);
	await expect.poll(() => site.lab.reads(`${key} begun`)).toBe(1);
	// Local workerd takes a polite close for a client that still listens.
	socket.resetAndDestroy();

	await viewer.sees('new');
	expect((await get()).text).toBe('new for nobody');
});

test.each([
	[{ paths: ['blog'] }, 'revalidate(): `paths.0` must be a path that starts with /.'],
	[{ tag: ['a'] }, 'revalidate(): `tag` is not an option.'],
	[{ tags: 'a' }, 'revalidate(): `tags` must be an array of strings.']
])('%o is refused', async (options, message) => {
	expect(await revalidate(site, options)).toBe(message);
});
