import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { install } from './project.ts';

export default function setup({ provide }) {
	// Outside the repository, where wrangler would find the example's file.
	const workspace = realpathSync(mkdtempSync(join(tmpdir(), 'edge-test-')));
	install(workspace);
	provide('workspace', workspace);
	return () => rmSync(workspace, { recursive: true });
}
