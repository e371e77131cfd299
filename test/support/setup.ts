// Builds each shared fixture once per run.

import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build, bundle, createProject, install, mustRun, REPOSITORY } from './project.ts';

export default async function setup({ provide }) {
	// Outside the repository, where wrangler would find the example's file.
	const workspace = realpathSync(mkdtempSync(join(tmpdir(), 'edge-test-')));
	install(workspace);

	const app = createProject(workspace, 'app');
	const nextApp = createProject(workspace, 'app', {
		'src/lib/release.js': "export const RELEASE = 'second';"
	});
	const [example] = await Promise.all([buildExample(workspace), build(app), build(nextApp)]);

	for (const [name, value] of Object.entries({ workspace, app, nextApp, example })) provide(name, value);
	return () => rmSync(workspace, { recursive: true });
}

async function buildExample(workspace) {
	const root = join(workspace, 'example');
	const filter = (path) => !/(\.svelte-kit|node_modules)$/.test(path);
	for (const name of ['example-app', 'wrangler.toml']) {
		cpSync(join(REPOSITORY, name), join(root, name), { recursive: true, filter });
	}
	mkdirSync(join(root, 'example-app/node_modules'));
	await mustRun(join(root, 'example-app'), ['vite', 'build']);
	await bundle(root);
	return root;
}
