#!/usr/bin/env node
import { parseArgs, type ParseArgsOptionsConfig } from 'node:util';
import { PACKAGE } from '../package.ts';

const HELP = `Usage: ${PACKAGE} <command> [options]

Commands:
  upload    Write the last build's files to KV, and remove those that no build needs

Options of upload:
  --local          Use the data of local runs, not Cloudflare
  --env NAME       The wrangler environment (default: CLOUDFLARE_ENV)
  --config FILE    The wrangler file (default: the one that wrangler finds)
  --dry-run        Say what would change, and change nothing

Exit codes: 0 done, 1 failed, 2 not understood.`;

const COMMON = {
	config: { type: 'string', short: 'c' },
	env: { type: 'string', short: 'e' },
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

	if (command === 'upload') {
		const {
			config,
			env,
			local,
			'dry-run': dryRun
		} = flags(args, { ...COMMON, local: { type: 'boolean', default: false } });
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
