import { publint } from 'publint';
import { expect, test, vi } from 'vitest';
import { REPOSITORY } from './support/project.ts';
import { weigh } from './support/weigh.ts';

test('publint finds nothing wrong', async () => {
	expect((await publint({ pkgDir: REPOSITORY, pack: 'npm', level: 'warning' })).messages).toEqual([]);
});

test.each([
	['install', 'transport', 'WebSocket', 2500],
	['cached, clearCached', 'index', 'indexedDB', 3000]
])('{ %s } of client/%s stays within its budget, minified and gzipped', async (names, file, mark, budget) => {
	vi.stubEnv('NODE_ENV', 'production');
	const { code, bytes } = await weigh(names, file);

	expect(code).toContain(mark);
	expect(bytes).toBeLessThanOrEqual(budget);
});
