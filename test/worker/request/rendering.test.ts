import { describe, expect, test } from 'vitest';
import { browserForFile } from '../../support/browser.ts';
import { freshKey } from '../../support/client.ts';
import { deployForFile, deployForTest } from '../../support/deploy.ts';
import { fixture } from '../../support/fixtures.ts';
import { stored, visit } from '../../support/pages.ts';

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

	test.each([
		['/cdn-cgi/image/width=80/robots.txt', null],
		['/robots.txt', { image: { width: 80 } }],
		['/api', { resolveOverride: 'origin.example' }]
	])('but not %s with the options %j, which only Cloudflare can answer', async (path, cf) => {
		const query = new URLSearchParams({ global: '', path, cf: JSON.stringify(cf) });
		expect(await site.text(`/own?${query}`)).toBe('Outbound requests are blocked.');
		expect(site.blocked.splice(0)).toEqual([site.url + path]);
	});

	test('an endpoint that fetches itself is stopped', async () => {
		expect((await site.fetch('/loop')).status).toBe(508);
	});
});

test('an `init` hook that throws is tried again with back-off, until it has run once', async () => {
	const own = await deployForTest(undefined, { vars: { INIT_KEY: 'init' } });
	own.lab.fail('init', { crash: 'The database is away.' });
	let requests = 0;
	for (; own.lab.reads('init') < 3; requests++) expect((await own.fetch('/api')).status).toBe(500);
	expect(requests).toBeGreaterThan(3);

	own.lab.set('init', 'back');
	await expect.poll(async () => (await own.fetch('/api')).status).toBe(200);
	expect(await own.json('/api')).toMatchObject({ inits: 1 });
});

test('an environment that lacks the optional bindings still answers', async () => {
	const staging = await deployForTest(await fixture('nextApp'), { env: 'staging' });
	await stored(() => visit(staging, '/cached/a'));
	expect((await staging.fetch('/_app/immutable/gone.js')).status).toBe(404);

	expect((await staging.fetch('/in/kv/page/plain')).status).toBe(503);
	await expect.poll(() => staging.logs.join()).toContain('this deployment has no binding EDGE_KV');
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

test("the app can change a request's headers, and pass the request on with them", async () => {
	const init = { method: 'PUT', body: 'kept', headers: { origin: site.url, 'x-removed': 'no' } };
	expect(await site.json('/edited-request', init)).toEqual(['yes', null, 'kept']);
});
