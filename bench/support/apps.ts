// Builds the apps, and runs them in workerd.

import { convertV4MiniflareOptions, Miniflare } from 'miniflare';
import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bundle, createProject, install, mustRun, write } from '../../test/support/project.ts';

export const ADAPTERS = { ours: 'sveltekit-adapter-edge', official: '@sveltejs/adapter-cloudflare' };

const COMPATIBILITY_DATE = '2026-12-01';

const workspace = realpathSync(mkdtempSync(join(tmpdir(), 'edge-bench-')));
process.on('exit', () => rmSync(workspace, { recursive: true, force: true }));
install(workspace);

export function createApp(name, files = {}, settings = {}) {
	const root = createProject(workspace, 'bare');
	for (const folder of name ? ['common', name] : [])
		cpSync(join(import.meta.dirname, '../apps', folder), root, { recursive: true });
	const assets = { directory: '.svelte-kit/out/assets', binding: 'ASSETS' };
	const config = {
		name: 'app',
		main: '.svelte-kit/out/worker.js',
		compatibility_date: COMPATIBILITY_DATE,
		assets,
		...settings
	};
	write(root, { ...files, 'wrangler.json': JSON.stringify(config) });
	return root;
}

export function build(root, side, env = {}) {
	return mustRun(root, ['vite', 'build'], { ADAPTER: ADAPTERS[side], ...env });
}

/** The code that `wrangler deploy` would upload. */
export async function uploadOf(root) {
	await bundle(root);
	return readFileSync(join(root, 'upload/worker.js'), 'utf8');
}

export function floor(name) {
	return readFileSync(join(import.meta.dirname, '../floors', `${name}.ts`), 'utf8');
}

/**
 * A workerd of its own. `url` goes straight to the Worker, past Miniflare's router, whose cost would
 * pull every ratio towards 1.
 */
export async function start(sources, options = {}, shared = {}) {
	const modules = [sources]
		.flat()
		.map((contents, n) => ({ type: 'ESModule', path: `/bench/${n}.js`, contents }));
	const before = runtimes();
	const worker = {
		name: 'app',
		modules,
		modulesRoot: '/bench',
		compatibilityDate: COMPATIBILITY_DATE,
		...options
	};
	const runtime = new Miniflare(
		convertV4MiniflareOptions({
			host: '127.0.0.1',
			cf: false,
			handleStructuredLogs() {},
			...shared,
			workers: [
				{ ...worker, unsafeDirectSockets: [{ host: '127.0.0.1' }], outboundService: () => Response.error() }
			]
		})
	);
	const { origin: url } = await runtime.unsafeGetDirectURL('app');
	const pid = runtimes().find((id) => !before.includes(id));
	if (options.d1Databases)
		await (await runtime.getD1Database('DB')).exec('CREATE TABLE boards (key TEXT PRIMARY KEY, body TEXT)');

	return {
		url,
		runtime,
		stop: () => runtime.dispose(),
		residentKib: () => Number(execFileSync('ps', ['-o', 'rss=', '-p', pid]))
	};
}

function runtimes() {
	const lines = String(execFileSync('ps', ['-A', '-o', 'ppid=,pid=,comm=']))
		.split('\n')
		.map((line) => line.trim().split(/\s+/));
	return lines
		.filter(([parent, , name]) => Number(parent) === process.pid && name.includes('workerd'))
		.map(([, id]) => id);
}
