// The wrangler file, as `vite dev` needs it.

import { basename, dirname, join } from 'node:path';
import { loadEnv } from 'vite';
import type { GetPlatformProxyOptions, Unstable_Config } from 'wrangler';
import { LIVE_CLASS } from '../../protocol/build.ts';
import { declaredClasses } from '../wrangler/check.ts';
import { workerName } from '../wrangler/create.ts';
import { readWranglerFile, type WranglerFile } from '../wrangler/read.ts';
import { COMPATIBILITY_DATE, LIVE_EXPORT } from '../wrangler/settings.ts';
import { EXPORT_PREFIX } from './miniflare/bindings.ts';

/** The variables that we have put into `process.env`, which outlives a restart of Vite. */
const added = new Set<string>();

export interface DevConfig {
	/** The wrangler file as it is. */
	file: WranglerFile | undefined;
	/** With what the first build would create or ask for. */
	config: Unstable_Config;
}

export async function readDevConfig(settings: GetPlatformProxyOptions, root: string): Promise<DevConfig> {
	const file = await readWranglerFile(settings.configPath, settings.environment);
	const config = { ...(file?.config ?? (await import('wrangler')).unstable_readConfig({})) };
	config.name ??= workerName(basename(root));
	config.compatibility_date ??= COMPATIBILITY_DATE;

	if (!declaredClasses(config).has(LIVE_CLASS)) {
		const migration = { tag: 'edge-live', new_sqlite_classes: [LIVE_CLASS] };
		if (config.migrations.length > 0) config.migrations = [...config.migrations, migration];
		else config.exports = { ...config.exports, ...(LIVE_EXPORT.exports as Unstable_Config['exports']) };
	}

	const exported = [...declaredClasses(config).keys()].map((name) => ({
		name: EXPORT_PREFIX + name,
		class_name: name
	}));
	config.durable_objects = { bindings: [...config.durable_objects.bindings, ...exported] };
	return { file, config };
}

/** Whether a change to `file` changes the bindings. */
export function isSettingsFile(file: string, { configPath }: Unstable_Config, root: string): boolean {
	const directory = configPath ? dirname(configPath) : root;
	const name = basename(file);
	return (
		file === configPath ||
		(file === join(directory, name) && /^(wrangler\.(toml|jsonc?)|\.dev\.vars.*)$/.test(name))
	);
}

/**
 * In production `$app/env/*` reads the Worker's variables. Under `vite dev` SvelteKit reads `.env` and
 * `process.env`, so this adds those that neither has.
 */
export async function exposeVariables(
	config: Unstable_Config,
	settings: GetPlatformProxyOptions,
	mode: string,
	envDir: string
): Promise<void> {
	for (const name of added) delete process.env[name];
	added.clear();

	const { unstable_getVarsForDev } = await import('wrangler');
	const { envFiles, environment } = settings;
	const variables = unstable_getVarsForDev(
		config.configPath,
		envFiles,
		config.vars,
		environment,
		true,
		config.secrets
	);
	const known = loadEnv(mode, envDir, '');

	for (const [name, { value }] of Object.entries(variables)) {
		// Vite would send a variable with its prefix to the browser.
		if (name in known || name.startsWith('VITE_')) continue;
		process.env[name] = typeof value === 'string' ? value : JSON.stringify(value);
		added.add(name);
	}
}
