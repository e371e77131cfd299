// Server modules in the app's own Vitest run. What they must do there is in test/fixtures/unit-tests.

import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, test } from 'vitest';
import { createOwnProject } from '../../support/own.ts';
import { mustRun, REPOSITORY, write } from '../../support/project.ts';
import { trackRuntimes } from '../../support/runtimes.ts';

test('each test file that uses bindings gets a Miniflare of its own, and Vitest leaves nothing behind', async () => {
	const root = createOwnProject(inject('workspace'));
	cpSync(join(REPOSITORY, 'test/fixtures/unit-tests'), root, { recursive: true });
	write(root, {
		'wrangler.toml': readFileSync(join(root, 'wrangler.toml'), 'utf8').replace(
			'binding = "DB"',
			'$&\nmigrations_dir = "sql"\nmigrations_pattern = "sql/*/migration.sql"'
		)
	});
	const runtimes = trackRuntimes();

	const output = await mustRun(root, ['vitest', 'run'], runtimes.env);
	expect(output).toContain('4 passed | 1 skipped (5)');
	expect(output).not.toContain('prevents');
	expect(runtimes.started()).toHaveLength(4);
	expect([runtimes.running(), runtimes.files()]).toEqual([[], []]);
	expect(existsSync(join(root, '.wrangler/state'))).toBe(false);
});
