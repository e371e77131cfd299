import type { Builder } from '@sveltejs/kit';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Plugin } from 'vite';
import type { EdgeOptions } from '../options.ts';
import { ownModule, PACKAGE } from '../package.ts';
import { SETTINGS_PATH, type Settings } from '../prerender/settings.ts';
import { readWranglerFile } from '../wrangler/read.ts';

const PRELOAD = `--import=${new URL('../prerender/preload.js', import.meta.url).href}`;

/** Gives the threads that run the built app their `env`. SvelteKit passes on only the environment. */
export function prerenderEnv(kit: Builder['config'], options: EdgeOptions): Plugin {
	return {
		name: `${PACKAGE}:prerender-env`,
		applyToEnvironment: ({ name }) => name === 'ssr',

		async writeBundle({ dir }) {
			const importsEnv = [...this.getModuleIds()].some(
				(id) =>
					!id.startsWith(ownModule('worker/')) &&
					[this.getModuleInfo(id)?.importedIds, this.getModuleInfo(id)?.dynamicallyImportedIds]
						.flat()
						.includes('cloudflare:workers')
			);
			const settings: Settings = { serverDirectory: dir!, importsEnv, ...(await declared(options)) };
			const path = join(kit.outDir, 'output/edge-prerender.json');
			writeFileSync(path, JSON.stringify(settings));

			const { NODE_OPTIONS = '' } = process.env;
			process.env[SETTINGS_PATH] = path;
			if (!NODE_OPTIONS.includes(PRELOAD)) process.env.NODE_OPTIONS = `${NODE_OPTIONS} ${PRELOAD}`.trim();
		}
	};
}

async function declared(options: EdgeOptions): Promise<Pick<Settings, 'vars' | 'bindings' | 'secrets'>> {
	const file = await readWranglerFile(options.config, undefined, { quiet: true });
	if (!file) return { vars: {}, bindings: {}, secrets: [] };

	const wrangler = await import('wrangler');
	const { vars, secrets, targetEnvironment } = file.config;
	const bindings = wrangler.unstable_convertConfigBindingsToStartWorkerBindings(file.config) ?? {};
	const local = wrangler.unstable_getVarsForDev(file.path, undefined, {}, targetEnvironment, true);
	const secretNames = [...(secrets?.required ?? []), ...Object.keys(local)];

	return {
		vars,
		bindings: Object.fromEntries(
			Object.entries(bindings).flatMap(([name, { type }]) =>
				secretNames.includes(name) ? [] : [[name, type]]
			)
		),
		secrets: secretNames
	};
}
