// What only `vite dev` does: following edits, and starting and stopping Miniflare.

import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, beforeEach, describe, expect, inject, onTestFinished, test, vi } from 'vitest';
import { browserForFile } from '../../support/browser.ts';
import { faultyNetwork } from '../../support/network.ts';
import { createOwnProject } from '../../support/own.ts';
import { createProject, write } from '../../support/project.ts';
import { serve } from '../../support/server.ts';
import { API, wranglerFile } from '../../support/small-apps.ts';
import { view } from '../../support/viewer.ts';

const newTab = browserForFile();

async function edit(root, path, before, after) {
	// Vite's watcher drops a change that comes within 50 ms of the last one to that file.
	await vi.waitUntil(() => Date.now() - statSync(join(root, path)).mtimeMs > 500);
	const text = readFileSync(join(root, path), 'utf8');
	expect(text).toContain(before);
	write(root, { [path]: text.replace(before, after) });
}

const WAITS_FOR_A_NOTE = `import { env } from 'cloudflare:workers';
	export const POST = async () => new Response(await env.NOTES.put('awaited', 'written'));
	export async function GET() {
		const { NOTES } = env;
		console.log('Waiting for a note');
		for (;;) {
			const note = await NOTES.get('awaited');
			if (note) return new Response(note);
		}
	}`;

/** A package that Vite runs, which keeps a binding and may be set up only once. */
const SET_UP_ONCE = {
	'node_modules/bundled-once/package.json': '{ "name": "bundled-once", "type": "module" }',
	'node_modules/bundled-once/index.js': `import '$app/env'; import { env } from 'cloudflare:workers';
		Object.defineProperty(globalThis, 'once', { value: {} });
		const { NOTES } = env; export const read = () => NOTES.get('nothing');`,
	'src/lib/server/word.js': "export const word = 'one';",
	'src/routes/once/+server.js': `import { read } from 'bundled-once'; import { word } from '#lib/server/word.js';
		import { state } from '#lib/server/state.js'; import '#lib/server/live.js';
		export const GET = async () => Response.json(['first', word, await read(), state.inits]);`
};

describe('edits', () => {
	const root = createOwnProject(inject('workspace'));
	const site = {};
	const post = { method: 'POST', headers: { cookie: 'user=ada' } };
	const prefix = async () => (await site.json('/chat', post)).prefix;

	beforeEach(({ onTestFailed }) => onTestFailed(() => console.log(site.output())));

	beforeAll(async () => {
		write(root, { 'src/routes/awaited/+server.js': WAITS_FOR_A_NOTE, ...SET_UP_ONCE });
		Object.assign(site, await serve(root, ['vite', 'dev']));
		return () => site.stop();
	});

	test('an edit runs only what depends on it again, and neither a package nor `init`', async () => {
		expect(await site.json('/once')).toEqual(['first', 'one', null, 1]);
		await edit(root, 'src/routes/once/+server.js', 'first', 'second');
		await expect.poll(() => site.text('/once')).toBe('["second","one",null,1]');
		await edit(root, 'src/lib/server/word.js', 'one', 'two');
		await expect.poll(() => site.text('/once')).toBe('["second","two",null,1]');

		await edit(root, 'src/hooks.server.js', "'yes'", "'edited'");
		await expect.poll(() => site.text('/once')).toBe('["second","two",null,2]');
	});

	test('a route recovers when the file that it imports is created', async () => {
		await edit(root, 'src/routes/once/+server.js', 'import { read }', "import './later.js'; import { read }");
		await expect.poll(async () => (await site.fetch('/once')).status).toBe(500);
		write(root, { 'src/routes/once/later.js': '' });
		await expect.poll(() => site.text('/once')).toContain('second');
	});

	test('a tab sees its own write, and an optimistic change once', async () => {
		const [tab, network] = [await newTab(), await faultyNetwork(site)];
		await tab.open(`${network.url}/optimistic`);
		await tab.shows('p', '0');

		network.delays.messages = 300;
		expect(await tab.evaluate(() => add('optimistic').then(() => counter.current.count))).toBe(1);
		network.delays = { answers: 300 };
		await tab.evaluate(() => add('optimistic').updates(plusOne()));
		expect([...new Set(await tab.evaluate(() => shown))].filter(Number.isInteger)).toEqual([0, 1, 2]);
		expect([tab.errors, tab.warnings]).toEqual([[], []]);
	});

	test('an open tab follows its definitions through an error, over sockets, and rooms keep their state', async () => {
		const tab = await newTab();
		await tab.open(`${site.url}/live`);
		await site.json('/counter?page', post);
		await tab.shows('p', 'first motto, 1');
		await expect
			.poll(() => tab.sockets.filter((socket) => socket.url().includes('/edge/socket')).length)
			.toBeGreaterThan(1);

		await edit(root, 'src/lib/server/live.js', "'first motto'", "'second motto'");
		await tab.shows('p', 'second motto, 1');

		await edit(root, 'src/lib/server/live.js', '+= 1', '+= = 1');
		await expect.poll(() => site.text('/counter?other', post)).toMatch(/live\.js:11/);
		await edit(root, 'src/lib/server/live.js', '+= = 1', '+= 10');
		await expect.poll(() => site.text('/counter?other', post)).toMatch(/^\d+$/);

		expect(await site.json('/counter?page', post)).toBe(11);
		await tab.shows('p', 'second motto, 11');
	});

	test('a definition that no class imports is edited without restarting workerd', async () => {
		const viewer = await view(site, 'watch', ['aside']);
		onTestFinished(viewer.leave);
		const runtimes = site.runtimes();

		await edit(root, 'src/lib/server/aside.js', "'one'", "'two");
		await expect.poll(site.output).toMatch(/aside\.js:3/);
		await edit(root, 'src/lib/server/aside.js', "'two", "'two'");
		await viewer.sees('two');
		expect(site.runtimes()).toEqual(runtimes);
	});

	test("the user's object picks up an edit to a module that it imports, and a GET under way survives it", async () => {
		expect(await prefix()).toBe('echo');
		const awaited = site.text('/awaited');
		await expect.poll(site.output).toContain('Waiting for a note');

		await edit(root, 'src/lib/server/prefix.js', 'echo', 'answer');
		await expect.poll(prefix).toBe('answer');
		expect(site.runtimes()).toHaveLength(1);
		await site.text('/awaited', post);
		expect(await awaited).toBe('written');
		expect(await site.text('/once')).toContain('null');
	});

	test('a syntax error in src/worker.ts says where it is, and mending it recovers', async () => {
		await edit(root, 'src/worker.ts', 'new Date(0)', 'new Date(0');
		await expect.poll(() => site.text('/mine')).toMatch(/worker\.ts:16/);
		await edit(root, 'src/worker.ts', 'new Date(0', 'new Date(1000)');
		await expect.poll(() => site.text('/platform?entrypoint')).toContain('00:00:01');
	});

	test('a change to .dev.vars restarts Vite, and leaves one workerd', async () => {
		const [before] = site.runtimes();
		write(root, { '.dev.vars': 'SECRET=changed' });
		await expect.poll(() => site.text('/platform?variables').catch(String)).toMatch(/"changed",.*"changed"/);
		expect(site.runtimes()).toEqual([expect.not.stringMatching(`^${before}$`)]);
	});
});

const SMALL = {
	'wrangler.toml': '[vars]\nSTAGE = "production"\n[env.staging.vars]\nSTAGE = "staging"',
	'src/routes/stage/+server.js':
		"import { env } from 'cloudflare:workers'; export const GET = () => new Response(env.STAGE);",
	'src/routes/calls.remote.js': `import { prerender } from '$app/server'; let calls = 0;
		export const count = prerender('unchecked', () => ++calls, { dynamic: true });`,
	'src/routes/+page.svelte':
		"<script>import { count } from './calls.remote.js';</script><p>{await count('a')}</p>"
};

test('Miniflare starts only when it is needed, honours CLOUDFLARE_ENV, and ends with Vite', async () => {
	const site = await serve(createProject(inject('workspace'), 'bare', SMALL), ['vite', 'dev'], {
		CLOUDFLARE_ENV: 'staging',
		KIT: '{"paths":{"base":"/docs"}}'
	});
	onTestFinished(() => site.stop());

	// The shared cache is off.
	for (const calls of [1, 2]) expect(await site.text('/docs/')).toContain(`<p>${calls}</p>`);
	expect(site.runtimes()).toEqual([]);

	expect(await site.text('/docs/stage')).toBe('staging');
	expect(site.runtimes()).toHaveLength(1);
	await site.stop('SIGTERM');
});

describe('what the build or the Worker would refuse is said at once', () => {
	const endpoint = (code) => `${API} export const GET = async () => Response.json(await ${code});`;
	const root = createProject(inject('workspace'), 'bare', {
		'wrangler.toml': wranglerFile(),
		'src/worker.js': 'export default { scheduled() {} };',
		'src/routes/typo/+server.js': `export const config = { isr: { expires: 60 } }; export const GET = () => new Response();`,
		'src/routes/inside/+server.js': endpoint("shared('inside', () => 1)().get()"),
		'src/routes/twin/+server.js': `${endpoint("import('#lib/rooms.js')")} shared('list', () => 1);`,
		'src/lib/rooms.js': `${API} await Promise.resolve();
			export const list = room('list', { initial: () => ({ items: [] }), actions: {
				copy: (state) => ({ ...state }), count: (state) => ({ count: state.items.length }),
				add: (state) => ({ items: [...state.items, 1] }) } });`,
		'src/routes/act/[action]/+server.js': `export const GET = async ({ params }) =>
			Response.json(await (await import('#lib/rooms.js')).list()[params.action]());`
	});
	const site = {};
	const says = (text) => expect.poll(site.output).toMatch(text);

	beforeAll(async () => {
		Object.assign(site, await serve(root, ['vite', 'dev']));
		return () => site.stop();
	});

	test('a scheduled handler with no crons', () =>
		says(/src\/worker.js has a scheduled handler[^]*\[triggers\]/));

	test('a misspelt setting of a cached route', async () => {
		await site.text('/typo');
		await says('In src/routes/typo/+server.js, `config.isr.expires` is not a setting');
	});

	test('an action that returns the next state, and a room with no Durable Object', async () => {
		for (const action of ['copy', 'count', 'add'])
			expect((await site.fetch(`/act/${action}`)).status).toBe(200);
		await says('room("list")("").add() changed nothing, and returned what looks like a new state');
		expect(site.output()).not.toMatch(/(copy|count)\(\) changed nothing/);
		await says(/src\/lib\/rooms.js uses .* needs a Durable Object[^]*\[exports.EdgeLive\]/);
	});

	test('a definition inside a handler, and two with one name', async () => {
		expect((await site.fetch('/inside')).status).toBe(500);
		await says('shared("inside") was called while the app was running');
		expect((await site.fetch('/twin')).status).toBe(500);
		await says(
			/Two live values are named "list", in .*src\/lib\/rooms.js and .*src\/routes\/twin\/\+server.js\./
		);
	});
});

test('platformProxy chooses the file, the environment and the place for data', async () => {
	const root = createProject(inject('workspace'), 'bare', {
		...SMALL,
		'other.toml': '[env.test]\nvars = { STAGE = "other" }\nkv_namespaces = [{ binding = "KV", id = "kv" }]'
	});
	const platformProxy = { configPath: 'other.toml', environment: 'test', persist: { path: 'data' } };
	const site = await serve(root, ['vite', 'dev'], { EDGE: JSON.stringify({ platformProxy }) });
	onTestFinished(() => site.stop());

	expect(await site.text('/stage')).toBe('other');
	expect([existsSync(join(root, 'data/kv')), existsSync(join(root, '.wrangler/state'))]).toEqual([
		true,
		false
	]);
});
