// Runs example-python: the real FastAPI service, and the built app in workerd, with a record of what passes between them.

import { fetch as forward } from 'miniflare';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, inject } from 'vitest';
import { requirePython } from '../../example-python/scripts/find-python.js';
import { deploy } from './deploy.ts';
import { build, mustRun, REPOSITORY, userEnv } from './project.ts';

export const SECRET = 'the secret of the test';
export const PYTHON = requirePython();
export const GENERATOR = join(REPOSITORY, 'node_modules/@hey-api/openapi-ts/bin/run.js');

/** A copy of what a clone has. */
export function copyExample() {
	const root = mkdtempSync(join(inject('workspace'), 'python-'));
	const filter = (path) =>
		!/(\.svelte-kit|\.wrangler|\.dev\.vars|\.venv|node_modules|server.api)$/.test(path);
	cpSync(join(REPOSITORY, 'example-python'), root, { recursive: true, filter });
	mkdirSync(join(root, 'node_modules'));
	return root;
}

export function edit(root, path, from, to) {
	const before = readFileSync(join(root, path), 'utf8');
	if (!before.includes(from)) throw new Error(`${path} does not have ${from}.`);
	writeFileSync(join(root, path), before.replace(from, to));
}

export function runScript(cwd, name, ...args) {
	const env = userEnv({ PYTHON, PATH: join(REPOSITORY, 'node_modules/.bin') + delimiter + process.env.PATH });
	return new Promise((done) => {
		execFile(process.execPath, ['--run', name, '--', ...args], { cwd, env }, (error, stdout, stderr) =>
			done({ ok: !error, output: stdout + stderr })
		);
	});
}

async function startService(root, env) {
	const args = ['-m', 'uvicorn', 'service.main:app', '--host', '127.0.0.1', '--port', '0', '--no-access-log'];
	const child = spawn(PYTHON, args, { cwd: root, env: { ...process.env, no_proxy: '127.0.0.1', ...env } });
	const exited = once(child, 'exit');
	let output = '';
	const listening = new Promise((resolve) => {
		child.stderr.on('data', (data) => {
			const url = /running on (\S+) /.exec((output += data))?.[1];
			if (url) resolve(url);
		});
	});
	const url = await Promise.race([listening, exited.then(() => undefined)]);
	if (!url) throw new Error(`uvicorn ended:\n${output}`);
	return { url, stop: () => (child.kill(), exited) };
}

export function libraryForFile() {
	const library = { calls: [], webhooks: [] };
	const { calls, webhooks } = library;

	// The service must run before the app can be built, so it cannot be given the app's own address.
	const relay = createServer(async (request, response) => {
		const headers = Object.entries(request.headers).filter(([name]) => /^(webhook-|content-type)/.test(name));
		const webhook = { method: 'POST', headers: Object.fromEntries(headers), body: await text(request) };
		const { status } = await fetch(library.site.url + request.url, webhook);
		webhooks.push(status);
		response.writeHead(status).end();
	});

	const backend = {
		serves: (url) => new URL(url).origin === library.service.url,
		async answer(request) {
			const { method, url, headers } = request;
			calls.push({ call: `${method} ${new URL(url).pathname}`, headers: Object.fromEntries(headers) });
			const body = request.body && (await request.arrayBuffer());
			return forward(url, { method, headers, body, redirect: 'manual' });
		}
	};

	beforeAll(async () => {
		const root = (library.root = copyExample());
		await once(relay.listen(0, '127.0.0.1'), 'listening');
		library.service = await startService(root, {
			WEBHOOK_URL: `http://127.0.0.1:${relay.address().port}/webhooks/shelf`,
			WEBHOOK_SECRET: SECRET
		});
		edit(root, 'wrangler.toml', 'http://127.0.0.1:8000', library.service.url);
		await mustRun(root, [GENERATOR], { PYTHON });
		await build(root);
		library.site = await deploy(root, { vars: { WEBHOOK_SECRET: SECRET }, backend });
	});

	afterAll(async () => {
		await library.service?.stop();
		relay.close();
		await library.site?.stop();
	});

	return library;
}
