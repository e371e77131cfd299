// Vitest runs this before each test file. It starts nothing: the first import that needs Miniflare does.

import { afterAll, inject, vi } from 'vitest';
import { SETTINGS, testRun } from './test-run.ts';

/** Vitest's own limits, and ours for a file that calls `startApp()`. That takes seconds, and more on a busy machine. */
const DEFAULT_TEST_MS = 5000;
const DEFAULT_HOOK_MS = 10_000;
const SLOW_MS = 60_000;

/** All that we use of Vitest's private state. `afterAll` alone misses a file that is skipped or fails to load. */
const worker: {
	config: { testTimeout: number; hookTimeout: number };
	onCleanup(work: () => Promise<unknown>): void;
} = Reflect.get(globalThis, '__vitest_worker__');

testRun.current = {
	settings: inject(SETTINGS as never),
	atEnd: (work) => worker.onCleanup(work),
	allowSlowTests() {
		if (worker.config.testTimeout === DEFAULT_TEST_MS) vi.setConfig({ testTimeout: SLOW_MS });
		if (worker.config.hookTimeout === DEFAULT_HOOK_MS) vi.setConfig({ hookTimeout: SLOW_MS });
	}
};

// In a simulated browser, Vite refuses server modules.
if (!("window" in globalThis)) {
	// Node loads this itself, so that no mock of the test's reaches wrangler or Miniflare through it.
	const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);
	const { beginFile, endFile }: typeof import('./test-file.ts') = require('./test-file.js');

	// Without `isolate`, the modules of an earlier file would hold on to its bindings and memos.
	if (await endFile()) vi.resetModules();
	beginFile((file) => import(/* @vite-ignore */ file));
	afterAll(async () => void (await endFile()), SLOW_MS);
	worker.onCleanup(endFile);
}
