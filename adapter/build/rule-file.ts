// Reads the project's own `_headers` and `_redirects`. wrangler skips a line that it cannot read, so a
// typing mistake would be deployed as a missing security header or redirect.

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Problem, shown } from '../problem.ts';
import { decode } from '../text.ts';
import type { Project } from './project.ts';

/** What is wrong with a line, given whether it is the first. */
export type Check = (line: string, isFirst: boolean) => string | undefined;

/** The file's lines, without blanks and comments. */
export function readRules(name: string, check: Check, { root, kit }: Project): string[] {
	const [path, misplaced] = [join(root, name), join(kit.files.assets, name)];
	if (existsSync(misplaced)) {
		throw new Problem(
			`Move ${shown(misplaced)} to the project's root. The build merges it with rules of its own.`
		);
	}
	if (!existsSync(path)) return [];

	const rules: string[] = [];
	for (const [index, text] of decode(readFileSync(path))
		.split(/\r\n?|\n/)
		.entries()) {
		const line = text.trim();
		if (line === '' || line.startsWith('#')) continue;

		const fault = check(line, rules.length === 0);
		if (fault)
			throw new Problem(
				`${shown(path)} cannot be read at line ${index + 1}: ${fault}.\n\n  ${line.slice(0, 200)}\n`
			);
		rules.push(line);
	}
	return rules;
}
