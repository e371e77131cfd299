import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Unstable_Config, Unstable_RawConfig } from 'wrangler';
import { Problem, shown } from '../problem.ts';
import { encodingOf } from '../text.ts';
import { usesWorkersCache } from './workers-cache.ts';

/** A wrangler file, as it applies to one environment. */
export interface WranglerFile {
	/** Absolute. */
	path: string;
	/** None for the top level. */
	environment: string | undefined;
	config: Unstable_Config;
	/** The whole file, as it is written. */
	raw: Unstable_RawConfig;
	/** Absolute. */
	assetsDirectory: string | undefined;
	/** Whether any environment has Workers Cache on. The build cannot know which one will be deployed. */
	workersCache: boolean;
}

/**
 * Reads the file at `path`, or the one that wrangler would find. `CLOUDFLARE_ENV` is the default for `env`, and
 * an empty one is the top level. A `quiet` read does not repeat wrangler's warnings.
 */
export async function readWranglerFile(
	path: string | undefined,
	env?: string,
	{ quiet = false } = {}
): Promise<WranglerFile | undefined> {
	if (path !== undefined && !existsSync(path)) {
		throw new Problem(
			`The wrangler file ${shown(path)} does not exist. Check the \`config\` option or flag.`
		);
	}
	if (path !== undefined && !/\.(toml|jsonc?)$/.test(path)) {
		throw new Problem(
			`wrangler would take ${shown(path)} for an empty file. End its name with .toml, .json or .jsonc, in lower case.`
		);
	}
	// Loaded late: it is large, and SvelteKit loads the Vite config in several threads.
	const wrangler = await import('wrangler');

	try {
		const config = wrangler.unstable_readConfig({ config: path, env }, { hideWarnings: quiet });
		if (!config.configPath) return undefined;
		checkEncoding(config.configPath);

		const { rawConfig } = wrangler.experimental_readRawConfig({ config: config.configPath });
		const directory = config.assets?.directory;
		return {
			path: resolve(config.configPath),
			environment: (env ?? process.env.CLOUDFLARE_ENV) || undefined,
			config,
			raw: rawConfig,
			assetsDirectory: directory === undefined ? undefined : resolve(dirname(config.configPath), directory),
			workersCache: usesWorkersCache(rawConfig)
		};
	} catch (error) {
		throw explained(error);
	}
}

/** wrangler keeps the place of a syntax error out of its message. */
function explained(error: unknown): unknown {
	const { text, location } = Object(error) as { text?: string; location?: { file?: string; line: number } };
	const file = location?.file;
	if (file) checkEncoding(file);
	if (file) return new Problem(`${shown(file)} cannot be read at line ${location.line}: ${text}`);
	// Its other messages name the file and the key.
	return error instanceof Error && error.constructor.name.includes('User')
		? new Problem(error.message)
		: error;
}

/** wrangler reads UTF-8 alone, and would deploy other accents as question marks. */
function checkEncoding(file: string): void {
	const bytes = readFileSync(file);
	const encoding = encodingOf(bytes);
	if (encoding === 'utf-8') return;

	const lines = bytes.toString().split('\n');
	const line =
		encoding === 'windows-1252' ? lines.findIndex((text) => /^(?!\s*(#|\/\/)).*\uFFFD/.test(text)) + 1 : 1;
	if (line > 0)
		throw new Problem(
			`${shown(file)} cannot be read at line ${line}: it is saved as ${encoding}. Save it as UTF-8.`
		);
}
