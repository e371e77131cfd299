import { describe, expect, test } from 'vitest';
import { browserForFile } from './support/browser.ts';
import { freshKey } from './support/client.ts';
import { deployForFile } from './support/deploy.ts';

const site = deployForFile();
const newTab = browserForFile();

test('a page is rendered for its visitor, and navigates to a prerendered one', async () => {
	expect(await site.text('/rendered', { headers: { cookie: 'user=ada' } })).toContain('Hello ada');

	const tab = await newTab();
	await tab.open(`${site.url}/rendered`);
	await tab.shows('#colour', 'teal');
	await tab.click('a');
	await tab.shows('h1', 'Since 1999');
	expect(tab.errors).toEqual([]);
});

test('a streamed load arrives after the page', async () => {
	const key = freshKey();
	site.lab.set(key, 'worth the wait');
	const release = site.lab.hold(key);

	// Miniflare's compression holds a page back until it is whole.
	const tab = await newTab({ extraHTTPHeaders: { 'accept-encoding': 'identity' } });
	await tab.goto(`${site.url}/rendered?later=${key}`, { waitUntil: 'commit' });
	await tab.shows('#later', 'waiting');
	release();
	await tab.shows('#later', 'worth the wait');
});

test('a form action works without JavaScript', async () => {
	const tab = await newTab({ javaScriptEnabled: false });
	await tab.goto(`${site.url}/rendered`);
	await tab.fill('input', 'héllo');
	await tab.click('button');
	await tab.shows('#echo', 'héllo');
});

test('an endpoint has variables, bindings, the client address and `cf`', async () => {
	await site.fetch('/api', { method: 'PUT', body: 'kept in KV', headers: { origin: site.url } });
	expect(await site.json('/api')).toEqual({
		greeting: 'hello from wrangler',
		note: 'kept in KV',
		address: '127.0.0.1',
		hasCf: true,
		inits: 1
	});
});

test('read() gives an imported file', async () => {
	expect((await site.text('/read')).replaceAll('\n', '')).toBe('a'.repeat(6000));
});

// Each deployment also checks, as it stops, that no request left the Worker.
describe("the app's own origin is answered in process", () => {
	test.each([
		['/own?path=/robots.txt', 'User-agent'],
		['/own?path=/about', 'Since 1999'],
		['/own?path=/feed', '<feed/>'],
		['/own?global&path=/api', 'hello from wrangler'],
		['/own?global&path=/moved', 'Since 1999'],
		['/about-us', 'Since 1999']
	])('%s', async (path, content) => {
		expect(await site.text(path)).toContain(content);
	});

	test('an endpoint that fetches itself is stopped', async () => {
		expect((await site.fetch('/loop')).status).toBe(508);
	});
});

describe('errors', () => {
	test('an error() reaches the page with its body', async () => {
		site.lab.fail('teapot', { status: 418 });
		const response = await site.fetch('/rendered?now=teapot');
		expect(response.status).toBe(418);
		expect(await response.text()).toContain('"message":"Refused by the lab"');
	});

	test("a throw shows handleError's object and nothing else", async () => {
		site.lab.fail('broken', { crash: 'password is hunter2' });
		const response = await site.fetch('/rendered?now=broken');
		const page = await response.text();
		expect(response.status).toBe(500);
		expect(page).toContain('error-7');
		expect(page).not.toMatch(/hunter2|worker\.js/);
	});

	test.each([
		['application/json', 'application/json', '{"status":426,"message":"Upgrade Required"}'],
		['text/html,application/json;q=0.9', 'text/html', '<h1>426</h1>']
	])("the Worker's own failure follows accept: %s", async (accept, type, body) => {
		const response = await site.fetch('/_app/edge/socket/v1', { headers: { accept } });
		expect(response.headers.get('content-type')).toContain(type);
		expect(await response.text()).toContain(body);
	});
});
