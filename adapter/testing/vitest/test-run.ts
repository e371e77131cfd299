// How `startApp()` learns of the Vitest run around it, without depending on Vitest.

import type { GetPlatformProxyOptions } from 'wrangler';

/** Under this name the plugin provides the `settings` to the setup file. */
export const SETTINGS = 'sveltekit-adapter-edge.settings';

interface TestRun {
	/** Those that the options of `edge()` give. */
	settings: GetPlatformProxyOptions;
	/** Says that the tests of this file will start workerd. */
	expectApps(): void;
	/** Runs `work` before Vitest ends this process or thread. */
	atEnd(work: () => Promise<void>): void;
}

const KEY = Symbol.for('sveltekit-adapter-edge.test-run');

/** On the global object, because Vitest evaluates this module again after `vi.resetModules()`. */
export const testRun: { current?: TestRun } = ((globalThis as Record<symbol, object>)[KEY] ??= {});
