import { join } from 'node:path';
import { startApp } from 'sveltekit-adapter-edge/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { clientOf } from '../../support/client.ts';
import { fixture } from '../../support/fixtures.ts';
import { trackRuntimes } from '../../support/runtimes.ts';
import { project, wranglerFile } from '../../support/small-apps.ts';
import { view } from '../../support/viewer.ts';

const root = await fixture('app');
const config = join(root, 'wrangler.toml');

/** The fixture's loaders ask `LAB` for their value. */
const start = (outbound) => startApp({ config, env: { LAB: 'https://lab.test' }, outbound });

test('apps run side by side, keep their storage until reset(), and leave nothing behind', async () => {
	const runtimes = trackRuntimes();
	for (const [name, value] of Object.entries(runtimes.env)) vi.stubEnv(name, value);
	{
		await using app = await start(({ url }) => Response.json({ value: url }));
		await using other = await start(() => Response.json({ value: 'other' }));
		const { env, url } = app;
		const { NOTES } = env;
		const [site, otherSite] = [clientOf(app), clientOf(other)];

		expect(await site.handle('board', 'a').get()).toBe('https://lab.test/?key=a');
		expect(await otherSite.handle('board', 'a').get()).toBe('other');
		expect([env.GREETING, env.LAB]).toEqual(['hello from wrangler', 'https://lab.test']);

		await NOTES.put('note', 'kept');
		await site.handle('counter', 'a').add(1);
		expect(await other.env.NOTES.get('note')).toBe(null);

		await app.restart();
		expect(await NOTES.get('note')).toBe('kept');
		expect(await site.handle('counter', 'a').get()).toMatchObject({ count: 1 });

		await app.reset();
		expect(await NOTES.get('note')).toBe(null);
		expect(await site.handle('counter', 'a').get()).toMatchObject({ count: 0 });
		expect(await (await app.fetch('/in/kv/page/plain')).text()).toContain('plain');
		expect(app.url).toBe(url);

		await other[Symbol.asyncDispose]();
		await expect(other.fetch('/')).rejects.toThrow('This app has stopped');
		await expect(other.restart()).rejects.toThrow('This app has stopped');
	}
	expect([runtimes.running(), runtimes.files()]).toEqual([[], []]);
});

test('a running app hibernates, takes requests as from its own pages, and says what failed', async () => {
	await using app = await start(() => {});
	const site = { url: app.url, ...clientOf(app) };
	const counter = site.handle('counter', 'a');
	const rowsWritten = async () => {
		const body = JSON.stringify({ method: 'rowsWritten', args: [] });
		return (await app.fetch('/inspect?object=["counter","a"]', { method: 'POST', body })).json();
	};

	const viewer = await view(site, 'watchCounter', 'a');
	onTestFinished(viewer.leave);
	await counter.add(1);
	const before = await rowsWritten();
	await app.hibernate();
	await app.hibernate();
	// The count starts again with the object.
	expect(await rowsWritten()).toBeLessThan(before);
	await counter.add(1);
	await viewer.sees(expect.objectContaining({ count: 2 }));
	expect(viewer.subscriptions).toBe(1);

	expect((await app.fetch(new Request('https://shop.test/moved'))).headers.has('location')).toBe(true);
	expect((await app.fetch('/moved', { redirect: 'follow' })).status).toBe(200);

	const log = vi.spyOn(console, 'error').mockImplementation(() => {});
	onTestFinished(() => log.mockRestore());
	await expect(site.handle('board', 'a').get()).rejects.toThrow();
	expect(log.mock.calls.join()).toMatch(/failed for GET https:\/\/lab.test\/\?key=a.*returned no Response/);
	await expect(app.scheduled('0 3 * * *')).rejects.toThrow(
		/scheduled\(\) handler .* failed for "0 3 \* \* \*"/
	);
});

test('a migration that fails is named, and its app is stopped', async () => {
	const runtimes = trackRuntimes();
	for (const [name, value] of Object.entries(runtimes.env)) vi.stubEnv(name, value);
	// Without `main`, there is nothing for wrangler to bundle.
	const broken = project({
		'wrangler.toml': wranglerFile({
			directory: join(root, '.svelte-kit/edge/assets'),
			rest: '[[kv_namespaces]]\nbinding = "EDGE_KV"\n[[d1_databases]]\nbinding = "DB"'
		}).replace(/^(main|binding = "ASSETS").*/gm, ''),
		'migrations/0001_seed.sql': 'INSERT INTO missing VALUES (1);'
	});

	await expect(startApp({ config: join(broken, 'wrangler.toml') })).rejects.toThrow(
		/0001_seed.sql failed on an empty DB: .*no such table: missing/
	);
	expect([runtimes.running(), runtimes.files()]).toEqual([[], []]);
});

test.each([
	[{ config: join(project({ 'wrangler.toml': wranglerFile() }), 'wrangler.toml') }, 'Run `vite build` first'],
	[{ config: 'missing.toml' }, 'missing.toml does not exist'],
	[{ config, env: 'staging' }, 'has no environment named staging'],
	[{ vars: {} }, 'startApp() has no option `vars`. Its options are config, env, outbound.'],
	[{ outbound: false }, '`outbound` must be a function from a Request to a Response, but is false'],
	[{ env: 1 }, '`env` must be the name of an environment, or an object of variables'],
	[{ env: { DB() {} } }, '`env.DB` must be a string'],
	['wrangler.toml', 'startApp() takes an object of options']
])('startApp() refuses wrong options, case %#', async (options, message) => {
	await expect(startApp(options)).rejects.toThrow(message);
});
