// Makes the apps of ../apps on disk, and builds them with either adapter.

import { cpSync, mkdtempSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bundle, createProject, install, mustRun, write } from '../../test/support/project.ts';
import { COMPATIBILITY_DATE } from './workerd.ts';

const ADAPTERS = { ours: 'sveltekit-adapter-edge', official: '@sveltejs/adapter-cloudflare' };

export type Adapter = keyof typeof ADAPTERS;
export type ByAdapter<Value> = Record<Adapter, Value>;

const workspace = realpathSync(mkdtempSync(join(tmpdir(), 'edge-bench-')));
process.on('exit', () => rmSync(workspace, { recursive: true, force: true }));
install(workspace);

/** Copies the app `name` over `common`, or takes an empty one, and adds `files`. Returns its root. */
export function createApp(
	name: string | undefined,
	files: Record<string, string> = {},
	wranglerConfig: object = {}
): string {
	const root = createProject(workspace, 'bare');
	for (const folder of name ? ['common', name] : [])
		cpSync(join(import.meta.dirname, '../apps', folder), root, { recursive: true });
	const assets = { directory: '.svelte-kit/out/assets', binding: 'ASSETS' };
	const config = {
		name: 'app',
		main: '.svelte-kit/out/worker.js',
		compatibility_date: COMPATIBILITY_DATE,
		assets,
		...wranglerConfig
	};
	write(root, { ...files, 'wrangler.json': JSON.stringify(config) });
	return root;
}

export function build(root: string, adapter: Adapter, env: Record<string, string> = {}): Promise<string> {
	return mustRun(root, ['vite', 'build'], { ADAPTER: ADAPTERS[adapter], ...env });
}

/** The code that `wrangler deploy` would upload. */
export async function bundledCode(root: string): Promise<string> {
	await bundle(root);
	return readFileSync(join(root, 'upload/worker.js'), 'utf8');
}
