// Server modules in the app's own Vitest run. What they must do there is in test/fixtures/unit-tests.

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, test } from 'vitest';
import { createProject, mustRun, REPOSITORY } from '../../support/project.ts';
import { trackRuntimes } from '../../support/runtimes.ts';

const fromOwn = (path) => ({ [path]: readFileSync(join(REPOSITORY, 'test/fixtures/own', path)) });

test('each test file that uses bindings gets a Miniflare of its own, and Vitest leaves nothing behind', async () => {
	const root = createProject(inject('workspace'), 'unit-tests', {
		...fromOwn('src/env.js'),
		...fromOwn('src/lib/server/live.js'),
		'.dev.vars': 'SECRET=from dev vars',
		'node_modules/native/package.json': '{ "type": "module", "exports": { "workerd": "./workerd.js" } }',
		'node_modules/native/workerd.js':
			"import { env } from 'cloudflare:workers'; export const greeting = env.GREETING;"
	});
	const runtimes = trackRuntimes();

	const output = await mustRun(root, ['vitest', 'run'], runtimes.env);
	expect(output).toContain('3 passed | 2 skipped (5)');
	expect(output).not.toContain('prevents');
	expect(runtimes.started()).toHaveLength(3);
	expect([runtimes.running(), runtimes.files()]).toEqual([[], []]);
	expect(existsSync(join(root, '.wrangler/state'))).toBe(false);
});
