import { execFile } from 'node:child_process';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { Problem } from '../problem.ts';

/** Which Worker a command is about. */
export interface Target {
	config?: string;
	env?: string;
}

/** Runs the project's wrangler, with its login, and resolves with what it printed. `preload` is a module to run first. */
export function runWrangler(command: string[], { config, env }: Target, preload?: URL): Promise<string> {
	const bin = join(
		dirname(createRequire(import.meta.url).resolve('wrangler/package.json')),
		'bin/wrangler.js'
	);
	const args = [
		...(preload ? [`--import=${preload}`] : []),
		bin,
		...command,
		...(config ? [`--config=${config}`] : []),
		...(env ? [`--env=${env}`] : [])
	];
	const options = { env: { ...process.env, WRANGLER_HIDE_BANNER: 'true' }, maxBuffer: Infinity };

	return new Promise((resolve, reject) => {
		execFile(process.execPath, args, options, (error, stdout, stderr) => {
			if (!error) return resolve(stdout);
			const name = command
				.slice(0, 3)
				.filter((word) => /^[a-z]+$/.test(word))
				.join(' ');
			reject(
				new Problem(`\`wrangler ${name}\` failed:\n${stripVTControlCharacters(stderr || stdout).trim()}`)
			);
		}).stdin?.end();
	});
}
