// A single-page app with every path moved, an environment and no Durable Object.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, inject, test } from 'vitest';
import { browserForFile } from '../../support/browser.ts';
import { deploy } from '../../support/deploy.ts';
import { createProject, mustRun } from '../../support/project.ts';

const root = createProject(inject('workspace'), 'bare', {
	'config/app.json': JSON.stringify({
		name: 'app',
		compatibility_date: '2026-12-01',
		env: {
			staging: {
				main: '../out/worker.js',
				assets: {
					directory: '../out/site',
					binding: 'SITE',
					not_found_handling: 'single-page-application',
					run_worker_first: ['/shop/*/remote/*', '/shop/time']
				}
			}
		}
	}),
	'server/entry.js': `import { WorkerEntrypoint } from 'cloudflare:workers';
		export default class extends WorkerEntrypoint { scheduled() { console.log('cron sees ' + Object.keys(this.env)); } }`,
	'src/routes/+layout.js': 'export const ssr = false;',
	'src/routes/calls.remote.js': `import { prerender, query } from '$app/server';
		export const hello = query(() => 'hello'); export const id = prerender('unchecked', () => crypto.randomUUID(), { dynamic: true });`,
	'src/routes/deep/[name]/+page.svelte': `<script>import { hello, id } from '../../calls.remote.js';</script>
		<p>{await hello()}</p><output>{await id(1)}</output><a href="/shop/about" data-sveltekit-preload-data>About</a>`,
	'src/routes/about/+page.server.js':
		"export const prerender = true; export const ssr = true; export const load = () => ({ text: 'About' });",
	'src/routes/about/+page.svelte': '<script>let { data } = $props();</script><h1>{data.text}</h1>',
	'src/routes/time/+server.js':
		'export const config = { isr: { expiration: 60 } }; export const GET = () => new Response(String(Date.now()));'
});

const env = {
	CLOUDFLARE_ENV: 'staging',
	EDGE: '{"config":"config/app.json","worker":"server/entry.js"}',
	KIT: JSON.stringify({
		appDir: 'internal',
		paths: { base: '/shop', assets: 'http://cdn.test', relative: false }
	})
};
await mustRun(root, ['vite', 'build'], env);
await mustRun(
	root,
	['wrangler', 'deploy', '--dry-run', '--config', 'config/app.json', '--outdir', join(root, 'upload')],
	env
);

const site = await deploy(root, { config: 'config/app.json', env: 'staging' });
afterAll(site.stop);
const newTab = browserForFile();

/** A tab for which `paths.assets` is a CDN in front of the site's own files. */
async function open(path) {
	const tab = await newTab();
	await tab.route('http://cdn.test/**', async (route) => {
		const file = await site.fetch(`/shop${new URL(route.request().url()).pathname}`);
		await route.fulfill({
			body: await file.text(),
			contentType: file.headers.get('content-type'),
			headers: { 'access-control-allow-origin': '*' }
		});
	});
	await tab.open(site.url + path);
	return tab;
}

test('a deep link starts the app, which calls remote functions and shares a cached result', async () => {
	const [one, two] = [await open('/shop/deep/a'), await open('/shop/deep/b')];
	await one.shows('p', 'hello');
	await two.shows('output', await one.textContent('output'));
});

test('a link preloads prerendered data', async () => {
	const tab = await open('/shop/deep/a');
	const data = tab.waitForResponse(/about\/__data\.json/);
	await tab.hover('a');
	expect((await data).status()).toBe(200);
	await tab.click('a');
	await tab.shows('h1', 'About');
});

test('a cached route needs no Durable Object when nothing calls revalidate()', async () => {
	await expect.poll(async () => (await site.fetch('/shop/time')).headers.get('x-edge-cache')).toBe('hit');
	expect(readFileSync(join(root, 'upload/worker.js'), 'utf8')).not.toContain('EdgeLive');
});

test('the module that `worker` names may export a class, which has the app for its fetch', async () => {
	await site.runtime().dispatchFetch('http://localhost/cdn-cgi/local/scheduled');
	await expect.poll(() => site.logs.join()).toMatch(/cron sees .*SITE/);
});
