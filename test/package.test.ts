import { publint } from 'publint';
import { expect, test, vi } from 'vitest';
import { mustRun, REPOSITORY } from './support/project.ts';
import { weigh } from './support/weigh.ts';

test('publint finds nothing wrong', async () => {
	expect((await publint({ pkgDir: REPOSITORY, pack: 'npm', level: 'warning' })).messages).toEqual([]);
});

test.each([
	['install', 'live/transport', 'WebSocket', 2500],
	['cached, clearCached', 'index', 'indexedDB', 3000]
])('{ %s } of client/%s stays within its budget, minified and gzipped', async (names, file, mark, budget) => {
	vi.stubEnv('NODE_ENV', 'production');
	const { code, bytes } = await weigh(names, file);

	expect(code).toContain(mark);
	expect(bytes).toBeLessThanOrEqual(budget);
});

test("a generated import has forward slashes under Windows' rules for paths", async () => {
	const script = `
		import { registerHooks } from 'node:module';
		registerHooks({ resolve: (id, context, next) => next(id === 'node:path' ? 'node:path/win32' : id, context) });
		const { specifier } = await import('./dist/adapter/build/entry.js');
		console.log(specifier(...process.argv.slice(1)));
	`;
	const paths = ['C:\\my app\\.svelte-kit\\edge', 'C:\\my app\\.svelte-kit\\output\\server\\index.js'];
	expect(await mustRun(REPOSITORY, ['--input-type=module', '--eval', script, ...paths])).toBe(
		'./../output/server/index.js\n'
	);
});
