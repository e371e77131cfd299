import { gzipSync } from 'node:zlib';
import { publint } from 'publint';
import { build } from 'vite';
import { expect, test } from 'vitest';
import { REPOSITORY } from './support/project.ts';

test('publint finds nothing wrong', async () => {
	expect((await publint({ pkgDir: REPOSITORY, pack: 'npm', level: 'warning' })).messages).toEqual([]);
});

test('the transport weighs at most 2.5 kB, minified and gzipped', async () => {
	const rolldownOptions = {
		input: `${REPOSITORY}/dist/client/transport.js`,
		preserveEntrySignatures: 'strict'
	};
	const { output } = await build({
		configFile: false,
		logLevel: 'silent',
		build: { write: false, rolldownOptions }
	});
	expect(output[0].code).toContain('WebSocket');
	expect(gzipSync(output[0].code).length).toBeLessThanOrEqual(2500);
});
