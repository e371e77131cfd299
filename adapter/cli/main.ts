#!/usr/bin/env node
import { parseArgs, type ParseArgsOptionsConfig } from 'node:util';
import { PACKAGE } from '../package.ts';
import { checkVersions } from '../supported.ts';

const HELP = `Usage: ${PACKAGE} <command> [options]

Commands:
  init      Set up the app in this directory: Vite config, wrangler file, types and .gitignore
  upload    Write the last build's files to KV, and remove those that no build needs

Options:
  --config FILE    The wrangler file (default: the one that wrangler finds)
  --dry-run        Say what would change, and change nothing
  --env NAME       upload: the wrangler environment (default: CLOUDFLARE_ENV)
  --local          upload: use the data of local runs, not Cloudflare
  --help           Show this

Exit codes: 0 done, 1 failed, 2 not understood.`;

const COMMON = {
	config: { type: 'string', short: 'c' },
	'dry-run': { type: 'boolean', default: false }
} as const satisfies ParseArgsOptionsConfig;

class Misuse extends Error {}

function flags<Options extends ParseArgsOptionsConfig>(args: string[], options: Options) {
	try {
		return parseArgs({ args, options }).values;
	} catch (error) {
		throw new Misuse((error as Error).message);
	}
}

async function run([command, ...args]: string[]): Promise<void> {
	if ([command, ...args].some((word) => word === '--help' || word === '-h') || command === 'help')
		return console.log(HELP);

	if (command === 'init') {
		const { config, 'dry-run': dryRun } = flags(args, COMMON);
		checkVersions();
		const { init } = await import('../init/init.ts');
		return init({ config, dryRun }, console.log);
	}
	if (command === 'upload') {
		const {
			config,
			env,
			local,
			'dry-run': dryRun
		} = flags(args, {
			...COMMON,
			env: { type: 'string', short: 'e' },
			local: { type: 'boolean', default: false }
		});
		checkVersions();
		const { upload } = await import('../kv/upload.ts');
		return upload({ config, env: env ?? process.env.CLOUDFLARE_ENV, local, dryRun }, console.log);
	}
	throw new Misuse(command ? `There is no command ${JSON.stringify(command)}.` : 'Name a command.');
}

try {
	await run(process.argv.slice(2));
} catch (error) {
	console.error(error instanceof Misuse ? `${error.message}\n\n${HELP}` : error);
	process.exitCode = error instanceof Misuse ? 2 : 1;
}
