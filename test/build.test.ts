// Builds of small apps, each with something special about its settings.

import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, inject, test } from 'vitest';
import edge from '../dist/adapter/index.js';
import { deployForTest } from './support/deploy.ts';
import { build, createProject, mustRun, run, write } from './support/project.ts';
import { view } from './support/viewer.ts';

const project = (files) => createProject(inject('workspace'), 'bare', files);
const read = (root, path) => readFileSync(join(root, path), 'utf8');

function wranglerFile({
	main = '.svelte-kit/edge/worker.js',
	directory = '.svelte-kit/edge/assets',
	top = '',
	rest = ''
} = {}) {
	return `name = "app"\nmain = "${main}"\ncompatibility_date = "2026-12-01"\n${top}\n[assets]\ndirectory = "${directory}"\nbinding = "ASSETS"\n${rest}`;
}

function textOfAll(directory) {
	const files = readdirSync(directory, { recursive: true, withFileTypes: true }).filter((entry) =>
		entry.isFile()
	);
	return files.map(({ parentPath, name }) => read(parentPath, name)).join('\n');
}

async function failure(root, env) {
	const { ok, output } = await run(root, ['vite', 'build'], env);
	expect(ok, output).toBe(false);
	return output;
}

const API = "import { room, shared } from 'sveltekit-adapter-edge/server';";

const LIVE = {
	'src/lib/server/live.js': `${API} export const value = shared('a "value"', () => 'SERVER ONLY'.length);`,
	'src/routes/live.remote.js': `import { query } from '$app/server'; import { value } from '#lib/server/live.js';
		export const watch = query.live(() => 'SERVER ONLY' && value().watch());`,
	'src/routes/+page.svelte': "<script>import { watch } from './live.remote.js';</script>{await watch()}",
	'src/routes/id/+server.js':
		"import { watch } from '../live.remote.js'; export const GET = () => new Response(watch.__.id);"
};

test('an app with no wrangler file gets one, and pays for no live values', async () => {
	const root = project({
		'src/routes/plain.remote.js':
			"import { query } from '$app/server'; export const plain = query.live(async function* () { yield 'one'; });",
		'src/routes/+page.svelte': "<script>import { plain } from './plain.remote.js';</script>{await plain()}"
	});
	expect(await build(root)).toContain('created wrangler.toml');
	expect(await (await deployForTest(root)).text('/')).toContain('one');

	expect(read(root, 'wrangler.toml') + read(root, 'upload/worker.js')).not.toContain('EdgeLive');
	expect(textOfAll(join(root, '.svelte-kit/edge/assets'))).not.toMatch(
		/x-edge-live|sveltekit-edge|edge-backend/
	);
});

test('a base path, [[migrations]], JSONC, an old date, `main` among the assets and source maps all work', async () => {
	const root = project({
		...LIVE,
		'static/a.txt': 'static',
		'wrangler.jsonc': `{ // with a comment
			"name": "app", "main": "out/_worker.js", "compatibility_date": "2025-06-01", "compatibility_flags": ["nodejs_als"],
			"assets": { "directory": "out", "binding": "STATIC", "run_worker_first": true },
			"migrations": [{ "tag": "v1", "new_sqlite_classes": ["EdgeLive"] }], "cache": { "enabled": true },
		}`
	});
	await build(root, {
		KIT: '{"paths":{"base":"/docs"},"appDir":"internal"}',
		VITE: '{"build":{"sourcemap":true}}'
	});
	const site = await deployForTest(root, { config: 'wrangler.jsonc' });

	expect(await site.text('/docs/a.txt')).toBe('static');
	expect((await site.fetch('/_worker.js')).status).toBe(404);
	expect(textOfAll(join(root, 'out/docs'))).not.toContain('SERVER ONLY');
	expect((await site.fetch('/docs/')).headers.get('cache-control')).toBe('private, no-store');

	const path = `/docs/internal/remote/${await site.text('/docs/id')}`;
	const viewer = await view({ ...site, remotePath: () => path }, 'watch');
	viewer.leave();
	expect(viewer).toMatchObject({ values: [11], socket: expect.anything() });
});

test("the user's _headers and _redirects are merged with ours, however they were saved", async () => {
	const root = project({
		'wrangler.toml': wranglerFile(),
		_headers: Buffer.from(
			'\uFEFF# café\r\n/*\r\n\tCache-Control: max-age=5\r\n/_app/immutable/*\r\n\tX-Mine: yes',
			'utf16le'
		),
		_redirects: '\uFEFF/old/* /about 301',
		'src/routes/go/[n]/+page.server.js': `import { redirect } from '@sveltejs/kit'; export const prerender = true;
			export const entries = () => Array.from({ length: 130 }, (_, n) => ({ n: 'é ' + n }));
			export const load = () => redirect(308, 'https://example.com/', { external: true });`
	});
	await build(root);
	const site = await deployForTest(root);

	const [file] = readdirSync(join(root, '.svelte-kit/edge/assets/_app/immutable/entry'));
	const { headers } = await site.fetch(`/_app/immutable/entry/${file}`);
	expect([headers.get('x-mine'), headers.get('cache-control')]).toEqual([
		'yes',
		'public, immutable, max-age=31536000'
	]);

	expect((await site.fetch('/old/page')).status).toBe(301);
	for (let n = 0; n < 130; n++) expect((await site.fetch(`/go/é ${n}`)).status).toBe(308);
});

test('a wrangler file with no `main` gives a site with no Worker', async () => {
	const root = project({
		'wrangler.toml':
			'name = "app"\ncompatibility_date = "2026-12-01"\n[assets]\ndirectory = "site"\nnot_found_handling = "404-page"',
		'src/routes/+layout.js': 'export const prerender = true;',
		'src/routes/motto.remote.js':
			"import { prerender } from '$app/server'; export const motto = prerender(() => 'Home');",
		'src/routes/+page.svelte': "<script>import { motto } from './motto.remote.js';</script>{await motto()}"
	});
	const output = await build(root, { EDGE: '{"fallback":"spa"}', KIT: '{"version":{"name":"1.0"}}' });

	expect(read(root, 'site/index.html')).toContain('Home');
	expect(read(root, 'site/404.html')).toContain('_app/immutable');
	expect(existsSync(join(root, '.svelte-kit/edge'))).toBe(false);
	expect(output).toContain('version.name is "1.0"');
});

describe("the build destroys nothing of the user's", () => {
	test.each([
		[{ main: 'src/entry.js' }, /`main` in wrangler.toml is src\/entry.js.*src\/worker.ts/],
		[{ directory: 'static' }, /`assets.directory` in wrangler.toml is static, which holds/],
		[{ directory: '.' }, /`assets.directory` in wrangler.toml is \., which holds/]
	])('%o is refused', async (settings, message) => {
		const root = project({
			'wrangler.toml': wranglerFile(settings),
			'src/entry.js': 'mine',
			'static/a.txt': 'mine'
		});
		expect(await failure(root)).toMatch(message);
		expect([read(root, 'src/entry.js'), read(root, 'static/a.txt')]).toEqual(['mine', 'mine']);
	});

	test('our own output is replaced, until a file of the user appears in it', async () => {
		const root = project({
			'wrangler.toml': wranglerFile({ main: 'worker.js', directory: 'public' }),
			'static/old.txt': ''
		});
		await mustRun(root, ['vite', 'build']);
		rmSync(join(root, 'static/old.txt'));
		await mustRun(root, ['vite', 'build']);
		expect(existsSync(join(root, 'public/old.txt'))).toBe(false);

		write(root, { 'public/photos/mine.jpg': 'mine' });
		expect(await failure(root)).toContain('files that no adapter generated (photos/mine.jpg)');
		expect(read(root, 'public/photos/mine.jpg')).toBe('mine');
	});
});

describe('a mistake fails the build, and says what to do', () => {
	test('the wrangler file lacks lines, and is left as it is', async () => {
		const content = 'name = "app"\nmain = "build/worker.js"\ncompatibility_date = "2025-01-01"\n';
		const root = project({ ...LIVE, 'wrangler.toml': content });
		const output = await failure(root);

		expect(output).toContain('[assets]\ndirectory = ".svelte-kit/edge/assets"\nbinding = "ASSETS"');
		expect(output).toContain('compatibility_flags = ["nodejs_als"]');
		expect(output).toContain('src/lib/server/live.js defines a live value');
		expect(output).toContain('[exports.EdgeLive]\ntype = "durable-object"\nstorage = "sqlite"');
		expect(read(root, 'wrangler.toml')).toBe(content);
	});

	const endpoint = (code) => `${API} ${code}; export const GET = () => new Response();`;

	test.each([
		[
			'a broken wrangler file',
			{ 'wrangler.toml': 'name = "app"\nmain = \n' },
			'wrangler.toml cannot be read at line 2'
		],
		[
			'two values with one name',
			{
				'src/routes/a/+server.js': endpoint("shared('twin', () => 1)"),
				'src/routes/b/+server.js': endpoint("room('twin', { initial: () => 1, actions: {} })")
			},
			'Two live values are named "twin", in src/routes/a/+server.js and src/routes/b/+server.js'
		],
		[
			'an action named like a handle method',
			{ 'src/routes/a/+server.js': endpoint("room('game', { initial: () => 1, actions: { then() {} } })") },
			'room("game"): `actions.then` has a name that the handle needs'
		],
		[
			'a declared class that nothing exports',
			{
				'wrangler.toml': wranglerFile({ rest: '[exports.Chat]\ntype = "durable-object"\nstorage = "sqlite"' })
			},
			'wrangler.toml declares Chat, which nothing exports. Export it from src/worker.ts'
		],
		[
			'a binding used while prerendering',
			{
				'src/routes/a/+server.js': `import { env } from 'cloudflare:workers'; export const prerender = true;
					export const GET = async () => new Response(await env.NOTES.get('a'));`
			},
			'env.NOTES was used while building or prerendering'
		],
		[
			'a wrong config.isr',
			{ 'src/routes/[id]/+server.js': endpoint("export const config = { isr: { expiration: '60' } }") },
			'In the route /[id], `config.isr.expiration` must be a number of seconds, or false, but is "60"'
		],
		[
			'the server API in the browser',
			{ 'src/routes/+page.svelte': `<script>${API} console.log(shared)</script>` },
			'src/routes/+page.svelte imports sveltekit-adapter-edge/server and runs in the browser'
		]
	])('%s', async (_, files, message) => {
		expect(await failure(project(files))).toContain(message);
	});

	test.each([
		[{ origins: ['*'] }, '`origins.0` must be an exact origin: a wildcard would let other sites'],
		[{ origins: ['https://a.example/app'] }, 'with no path: https://a.example, not https://a.example/app'],
		[{ standalone: {} }, '`standalone.backend` is missing'],
		[{ kv: { keepDay: 1 } }, '`kv.keepDay` is not a setting'],
		[{ kv: { pages: ['docs/*'] } }, '`kv.pages.0` must be a glob that starts with /'],
		[{ fallbak: 'spa' }, 'edge() has no option `fallbak`'],
		[
			{ fallback: 'html' },
			`In the options of edge(), \`fallback\` must be 'plaintext' or 'spa', but is "html"`
		]
	])('%o', (options, message) => {
		expect(() => edge(options)).toThrow(message);
	});
});
