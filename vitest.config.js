import { defineConfig } from 'vitest/config';

export default defineConfig({
	test: {
		include: ['test/*.test.ts'],
		globalSetup: 'test/support/setup.ts',
		env: { WRANGLER_SEND_METRICS: 'false', CLOUDFLARE_CF_FETCH_ENABLED: 'false' },
		// Limits for a test that is stuck. No test asserts that something is fast.
		testTimeout: 180_000,
		hookTimeout: 180_000,
		expect: { poll: { timeout: 30_000, interval: 20 } },
		maxWorkers: 4,
		// Each file would load wrangler, Miniflare and Playwright again.
		isolate: false,
		unstubEnvs: true
	}
});
