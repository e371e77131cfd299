import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { REPOSITORY } from './project.ts';

/** The code samples of a doc that start by naming their file, as files. */
export function samplesOf(doc) {
	const blocks = readFileSync(join(REPOSITORY, doc), 'utf8').matchAll(
		/^```(?:ts|svelte)\n((?:\/\/|<!--) (\S+)[^]*?)^```/gm
	);
	return Object.fromEntries([...blocks].map(([, code, path]) => [path, code]));
}
