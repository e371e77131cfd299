// Where Vitest's defaults about time do not suit a test file that runs workerd.

import { vi } from 'vitest';
import { workerState } from './worker-state.ts';

const DEFAULT_TEST_MS = 5000;
const DEFAULT_HOOK_MS = 10_000;
/** For starting or stopping workerd, which takes seconds on a busy machine. A stuck test fails this late. */
export const SLOW_MS = 60_000;

/** Raises the limits of this file, unless the user has chosen them. */
export function allowSlowTests(): void {
	const { testTimeout, hookTimeout } = workerState().config;
	if (testTimeout === DEFAULT_TEST_MS) vi.setConfig({ testTimeout: SLOW_MS });
	if (hookTimeout === DEFAULT_HOOK_MS) vi.setConfig({ hookTimeout: SLOW_MS });
}

/**
 * Miniflare's HTTP client waits for `setImmediate` before it uses a connection again, so a fake one would hang
 * every binding. A default in the config would clash with a call that has `toFake`. Returns what undoes this.
 */
export function keepImmediatesReal(): () => void {
	const { useFakeTimers } = vi;
	vi.useFakeTimers = (config) => {
		const { toFake, toNotFake = [] } = { ...workerState().config.fakeTimers, ...config };
		if (toFake) return useFakeTimers(config);
		return useFakeTimers({ ...config, toNotFake: [...toNotFake, 'setImmediate', 'clearImmediate'] as never });
	};
	return () => void (vi.useFakeTimers = useFakeTimers);
}
