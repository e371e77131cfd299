import { publint } from 'publint';
import { expect, test, vi } from 'vitest';
import { mustRun, REPOSITORY } from './support/project.ts';
import { weigh, weighTransport } from './support/weigh.ts';

test('publint finds nothing wrong', async () => {
	expect((await publint({ pkgDir: REPOSITORY, pack: 'npm', level: 'warning' })).messages).toEqual([]);
});

test.each([
	['the transport', weighTransport, 'WebSocket', 4500],
	['cached()', () => weigh('cached, clearCached', 'index'), 'indexedDB', 3000]
])(
	'%s stays within its budget, minified and gzipped, and has nothing of optimistic()',
	async (_, measure, mark, budget) => {
		vi.stubEnv('NODE_ENV', 'production');
		const { code, bytes } = await measure();

		expect(code).toContain(mark);
		expect(code).not.toContain('optimistic');
		expect(bytes).toBeLessThanOrEqual(budget);
	}
);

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
