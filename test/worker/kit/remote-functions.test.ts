// Every kind of remote function, through SvelteKit's own client.

import { describe, expect, test } from 'vitest';
import { browserForFile } from '../../support/browser.ts';
import { freshKey } from '../../support/client.ts';
import { deployForFile } from '../../support/deploy.ts';

const site = deployForFile();
const newTab = browserForFile();

async function open(search = '') {
	const tab = await newTab();
	await tab.open(`${site.url}/remote?${search}`);
	return tab;
}

describe('query', () => {
	test('is rendered on the server, and not asked for again', async () => {
		site.lab.set('title', 'A title');
		const tab = await open('call=read:title');
		await tab.shows('.value', 'A title');
		expect(tab.remoteCalls()).toEqual([]);
	});

	test("carries the app's own types", async () => {
		const tab = await open();
		expect(await tab.evaluate(async () => String(await remote.price()))).toBe('$19.99');
	});

	test.each([
		[{ status: 404 }, { status: 404, message: 'Refused by the lab', code: 'lab' }],
		[{ crash: 'password is hunter2' }, { status: 500, message: 'Something broke', id: 'error-7' }]
	])("fails in SvelteKit's shape: %o", async (fault, body) => {
		site.lab.fail('faulty', fault);
		const tab = await open();
		expect(await tab.evaluate(() => remote.read('faulty').catch((error) => error.body))).toEqual(body);
	});

	test('a batch is one request, and fails for one item only', async () => {
		const tab = await open();
		const results = await tab.evaluate(() =>
			Promise.all([2, -1, 3].map((n) => remote.square(n).catch((error) => error.body.message)))
		);
		expect(results).toEqual([4, 'Negative', 9]);
		expect(tab.remoteCalls()).toHaveLength(1);
	});
});

describe.each([true, false])('form, with JavaScript %s', (javaScriptEnabled) => {
	async function submit(title) {
		const tab = await newTab({ javaScriptEnabled });
		await (javaScriptEnabled ? tab.open(`${site.url}/form`) : tab.goto(`${site.url}/form`));
		await tab.locator('input').first().fill(title);
		await tab.setInputFiles('[type=file]', {
			name: 'a.txt',
			mimeType: 'text/plain',
			buffer: Buffer.from('ünïcode')
		});
		await tab.click('button');
		return tab;
	}

	test('takes a file', async () => {
		const tab = await submit('Notes');
		await tab.shows('#result', 'Notes: ünïcode');
		expect(tab.remoteCalls('upload')).toHaveLength(javaScriptEnabled ? 1 : 0);
	});

	test('shows what is invalid', async () => {
		await (await submit('')).shows('#result', 'Give a title');
	});

	test('sets a cookie and redirects', async () => {
		await (await submit('leave')).shows('h1', 'Hello ada');
	});
});

describe('a command updates queries in the same flight', () => {
	test.each([
		['refreshOne', 'changed'],
		['setOne', 'set by the server']
	])('%s', async (name, shown) => {
		const key = freshKey();
		const tab = await open(`call=read:${key}`);
		site.lab.set(key, 'changed');
		await tab.evaluate((call) => remote[call.name](call.key), { name, key });
		await tab.shows('.value', shown);
		expect(tab.remoteCalls()).toHaveLength(1);
	});

	test('requested() refreshes no more than its limit', async () => {
		const keys = [freshKey(), freshKey(), freshKey()];
		const tab = await open(keys.map((key) => `watch=read:${key}`).join('&'));
		await tab.shows('.value', ['0', '0', '0']);
		const before = keys.map(site.lab.reads);
		for (const key of keys) site.lab.set(key, 'changed');

		await tab.evaluate(
			(all) => remote.refreshRequested().updates(...all.map((key) => remote.read(key))),
			keys
		);
		await tab.shows('.value', ['changed', 'changed', '0']);
		expect(keys.map((key, index) => site.lab.reads(key) - before[index])).toEqual([1, 1, 0]);
	});

	test('reconnect() starts a live query again, with the new cookie', async () => {
		const tab = await open('watch=whoAmI');
		await tab.shows('.value', 'nobody');
		await tab.evaluate(() => remote.become('grace'));
		await tab.shows('.value', 'grace');
	});
});

describe('prerender', () => {
	const calls = [
		['motto'],
		['listed', 'a'],
		['awaitedInputs', 'b'],
		['article', 'built'],
		['article', 'unbuilt']
	];
	const results = ['built once', 'listed a', 'awaited b', 'from the build', '0 (first)'];

	test('answers the browser', async () => {
		const tab = await open();
		expect(
			await tab.evaluate((all) => Promise.all(all.map(([name, input]) => remote[name](input))), calls)
		).toEqual(results);
	});

	test('answers server rendering', async () => {
		const tab = await newTab({ javaScriptEnabled: false });
		await tab.goto(`${site.url}/remote?${calls.map((call) => `call=${call.join(':')}`).join('&')}`);
		await tab.shows('.value', results);
	});

	test('refuses an input that was not built, unless it is dynamic', async () => {
		const tab = await open();
		expect(await tab.evaluate(() => remote.listed('z').catch((error) => error.status))).toBe(500);
	});
});

describe('query.live with a plain generator', () => {
	test('ends when the generator does', async () => {
		const tab = await open('watch=countdown');
		await tab.shows('.state', 'done');
		await tab.shows('.value', '1');
		expect(tab.remoteCalls()).toHaveLength(1);
	});

	test('follows the generator, and stops it when the viewer leaves', async () => {
		const key = freshKey();
		const tab = await open(`watch=untilLeft:${key}`);
		site.lab.set(key, 'moving');
		await tab.shows('.value', 'moving');
		await tab.shows('.state', 'connected');
		const stopped = site.lab.reads(`${key} stopped`);

		await tab.close();
		// The runtime learns that a client has gone when it next writes.
		let change = 0;
		await expect
			.poll(() => site.lab.set(key, ++change) && site.lab.reads(`${key} stopped`))
			.toBe(stopped + 1);
	});
});
