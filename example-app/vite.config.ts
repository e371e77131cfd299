/// <reference types="vitest/config" />
import { sveltekit } from '@sveltejs/kit/vite';
import edge from 'sveltekit-adapter-edge';
import { defineConfig } from 'vite';

export default defineConfig({
	plugins: [
		sveltekit({
			adapter: edge(),
			experimental: { remoteFunctions: true },
			compilerOptions: { experimental: { async: true } }
		})
	],
	test: {
		expect: { requireAssertions: true, poll: { timeout: 20_000 } },
		projects: [
			// Server modules, with real bindings and rooms.
			{
				extends: './vite.config.ts',
				test: { name: 'server', include: ['src/**/*.test.ts'], testTimeout: 30_000 }
			},
			// The whole app, as `vite build` last wrote it.
			{ extends: './vite.config.ts', test: { name: 'app', include: ['tests/**/*.test.ts'] } }
		]
	}
});
