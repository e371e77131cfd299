import { svelte } from '@sveltejs/vite-plugin-svelte';
import { gzipSync } from 'node:zlib';
import { publint } from 'publint';
import { build } from 'vite';
import { expect, test, vi } from 'vitest';
import { REPOSITORY } from './support/project.ts';

test('publint finds nothing wrong', async () => {
	expect((await publint({ pkgDir: REPOSITORY, pack: 'npm', level: 'warning' })).messages).toEqual([]);
});

/** What a module of ours adds to an app, which has Svelte, SvelteKit and devalue already. */
async function weigh(code) {
	const plugins = [
		{
			name: 'entry',
			resolveId: (id) => (id === 'entry' ? id : null),
			load: (id) => (id === 'entry' ? code : null)
		},
		svelte({ configFile: false })
	];
	const rolldownOptions = {
		input: 'entry',
		preserveEntrySignatures: 'strict',
		external: /^(svelte|devalue|\$app|virtual:)/
	};
	const { output } = await build({
		configFile: false,
		logLevel: 'silent',
		plugins,
		build: { write: false, rolldownOptions }
	});
	return { code: output[0].code, bytes: gzipSync(output[0].code).length };
}

test.each([
	['install', 'transport', 'WebSocket', 2500],
	['cached, clearCached', 'index', 'indexedDB', 3000]
])('{ %s } of client/%s stays within its budget, minified and gzipped', async (names, file, mark, budget) => {
	vi.stubEnv('NODE_ENV', 'production');
	const { code, bytes } = await weigh(
		`export { ${names} } from ${JSON.stringify(`${REPOSITORY}/dist/client/${file}.js`)};`
	);

	expect(code).toContain(mark);
	expect(bytes).toBeLessThanOrEqual(budget);
});
