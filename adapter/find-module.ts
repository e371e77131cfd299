import type { Builder } from '@sveltejs/kit';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { EdgeOptions } from './options.ts';
import { posix } from './package.ts';
import { Problem } from './problem.ts';

/** The file that a path without an extension stands for. */
export function findModule(path: string): string | undefined {
	const found = ['.ts', '.js', '/index.ts', '/index.js'].map((ending) => path + ending).find(existsSync);
	return found && posix(found);
}

/** The user's own Worker module. */
export function findOwnWorker(
	{ worker }: EdgeOptions,
	kit: Builder['config'],
	root: string
): string | undefined {
	if (worker === undefined) {
		return ['worker.ts', 'worker.js'].map((name) => posix(join(kit.files.src, name))).find(existsSync);
	}
	if (existsSync(resolve(root, worker))) return posix(resolve(root, worker));
	throw new Problem(
		`The \`worker\` option of edge() names ${worker}, which does not exist. Give its path from the project's root, with its extension.`
	);
}
