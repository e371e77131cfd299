// Runs `vite dev`, `vite preview` or `wrangler dev` as a user would.

import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, vi } from 'vitest';
import { clientOf } from './client.ts';
import { BINS, tidy, userEnv } from './project.ts';

const FLAGS = {
	vite: ['--host', '127.0.0.1', '--port', '0'],
	wrangler: ['--ip', '127.0.0.1', '--port', '0', '--inspector-port', '0']
};

export async function serve(root, [bin, ...args], env = {}) {
	// In a process group of its own, as a terminal would run it.
	const child = spawn(process.execPath, [BINS[bin], ...args, ...FLAGS[bin]], {
		cwd: root,
		env: userEnv(env),
		detached: true
	});
	const exited = once(child, 'exit');
	let output = '';
	const site = {
		output: () => tidy(output),
		/** The ids of the workerd processes that it has started. */
		runtimes: () =>
			processesOf(child.pid)
				.filter(({ name }) => name.includes('workerd'))
				.map(({ id }) => id),
		/** Ctrl-C, which a terminal sends to the whole group, or a signal to the command alone. */
		async stop(signal) {
			if (child.exitCode === null && child.signalCode === null)
				process.kill(signal ? child.pid : -child.pid, signal ?? 'SIGINT');
			await exited;
			await vi.waitFor(() => expect(site.runtimes()).toEqual([]), { timeout: 30_000 });
		}
	};

	const listening = new Promise((resolve) => {
		for (const stream of [child.stdout, child.stderr]) {
			stream.on('data', (data) => {
				output += data;
				const url = /http:\/\/127\.0\.0\.1:\d+/.exec(site.output())?.[0];
				if (url) resolve(url);
			});
		}
	});
	site.url = await Promise.race([listening, exited.then(() => undefined)]);
	if (!site.url) throw new Error(`${bin} ended:\n${site.output()}`);
	return Object.assign(site, clientOf(site));
}

function processesOf(group) {
	return String(execFileSync('ps', ['-A', '-o', 'pgid=,pid=,stat=,comm=']))
		.split('\n')
		.map((line) => line.trim().split(/\s+/))
		.filter(([pgid, , state]) => Number(pgid) === group && state[0] !== 'Z')
		.map(([, id, , ...name]) => ({ id, name: name.join(' ') }));
}
