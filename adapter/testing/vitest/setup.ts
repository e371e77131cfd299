// Vitest runs this before each test file. It starts nothing: the first import that needs Miniflare does.

import { afterAll, inject, vi } from 'vitest';
import { SETTINGS, testRun } from './test-run.ts';
import { allowSlowTests, keepImmediatesReal, SLOW_MS } from './time.ts';
import { workerState } from './worker-state.ts';

let restoreTimers: (() => void) | undefined;

testRun.current = {
	settings: inject(SETTINGS as never),
	atEnd: (work) => workerState().onCleanup(work),
	expectApps() {
		allowSlowTests();
		restoreTimers ??= keepImmediatesReal();
	}
};

function load<Module>(file: string): Promise<Module> {
	restoreTimers ??= keepImmediatesReal();
	return import(/* @vite-ignore */ file);
}

// In a simulated browser, Vite refuses server modules.
if (!('window' in globalThis)) {
	// Node loads this itself, so that no mock of the test's reaches it.
	const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);
	const { beginFile, endFile }: typeof import('./test-file.ts') = require('./test-file.js');

	// Without `isolate`, the modules of an earlier file would hold on to its bindings and memos.
	if (await endFile()) vi.resetModules();
	beginFile(load);
	workerState().onCleanup(endFile);
	afterAll(async () => {
		restoreTimers?.();
		await endFile();
	}, SLOW_MS);
}
