// The board of ../../agents, installed, bundled and started.

import { execSync } from 'node:child_process';
import { join } from 'node:path';
import { build } from 'rolldown';
import { startWorker, type RunningWorker } from '../../support/workerd.ts';

const ROOT = join(import.meta.dirname, '../../agents');

export async function startAgent(): Promise<RunningWorker> {
	try {
		execSync('npm ls', { cwd: ROOT, stdio: 'ignore' });
	} catch {
		execSync('npm ci --ignore-scripts --no-audit --no-fund --loglevel=error', {
			cwd: ROOT,
			stdio: 'inherit'
		});
	}
	const { output } = await build({
		input: join(ROOT, 'worker.js'),
		platform: 'browser',
		resolve: { conditionNames: ['workerd', 'worker', 'browser', 'import', 'default'] },
		external: [/^(cloudflare|node):/, 'path', 'os'],
		output: { codeSplitting: false },
		write: false
	});
	return startWorker(output[0].code, { durableObjects: { BOARD: { className: 'Board', useSQLite: true } } });
}
