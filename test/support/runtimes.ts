// Learns what a run leaves behind: the workerd processes that it started, and its temporary files.

import { mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { inject } from 'vitest';

export function trackRuntimes() {
	const directory = mkdtempSync(join(inject('workspace'), 'runtimes-'));
	const [script, log, temporary] = ['workerd', 'started', 'tmp'].map((name) => join(directory, name));
	const workerd = createRequire(import.meta.url)('workerd').default;
	writeFileSync(script, `#!/bin/sh\necho $$ >> '${log}'\nexec '${workerd}' "$@"\n`, { mode: 0o755 });
	writeFileSync(log, '');
	mkdirSync(temporary);

	const started = () => readFileSync(log, 'utf8').split('\n').filter(Boolean).map(Number);
	return {
		env: { MINIFLARE_WORKERD_PATH: script, TMPDIR: temporary },
		started,
		running: () => started().filter(isRunning),
		/** Without Node's own cache of compiled code. */
		files: () => readdirSync(temporary).filter((name) => name !== 'node-compile-cache')
	};
}

function isRunning(id) {
	try {
		return process.kill(id, 0);
	} catch {
		return false;
	}
}
