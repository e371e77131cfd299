import type { Builder } from '@sveltejs/kit';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { extname, join, matchesGlob, parse } from 'node:path';
import type { Plugin } from 'vite';
import type { GetPlatformProxyOptions, Unstable_Config } from 'wrangler';
import { listFiles } from '../build/project.ts';
import type { EdgeOptions } from '../options.ts';
import { PACKAGE } from '../package.ts';
import { Problem } from '../problem.ts';
import { readWranglerFile } from '../wrangler/read.ts';
import { runWrangler } from '../wrangler/run.ts';
import { middleware, routeUpgrades } from './http.ts';
import { localSettings, LocalWorker, type Module } from './local-worker.ts';

const TYPES: Record<string, Module['type']> = {
	'.wasm': 'CompiledWasm',
	'.bin': 'Data',
	'.txt': 'Text',
	'.html': 'Text',
	'.sql': 'Text',
	'.js': 'ESModule',
	'.mjs': 'ESModule'
};

/** Miniflare wants a script, even for a site that has only static assets. */
const NO_WORKER: Module = { type: 'ESModule', name: 'none.js', contents: 'export default {};' };

/** `vite preview`: runs in Miniflare what `wrangler deploy` would upload. */
export function preview(kit: Builder['config'], options: EdgeOptions): Plugin {
	const settings = localSettings(options);
	const worker = new LocalWorker(settings);

	return {
		name: `${PACKAGE}:preview`,
		// Vite would add headers of its own, which the deployed app does not send.
		config: () => ({ preview: { cors: false } }),

		async configurePreviewServer(server) {
			const file = await readWranglerFile(settings.configPath, settings.environment);
			const built = file?.config.main ?? file?.assetsDirectory;
			if (!file || !built || !existsSync(built)) {
				throw new Problem('There is no build to preview. Run `vite build` first.');
			}

			const { config } = file;
			const directory = join(kit.outDir, 'edge-preview');
			await worker.run(config, config.main ? await upload(config, settings, directory) : [NO_WORKER]);

			routeUpgrades(server, server.config.preview.proxy);
			server.middlewares.use(middleware((request) => worker.fetch(request)));
		},

		closePreviewServer: () => worker.stop()
	};
}

async function upload(
	config: Unstable_Config,
	{ environment }: GetPlatformProxyOptions,
	directory: string
): Promise<Module[]> {
	rmSync(directory, { recursive: true, force: true });
	await runWrangler(['deploy', '--dry-run', '--outdir', directory], {
		config: config.configPath,
		env: environment
	});

	const main = `${parse(config.main!).name}.js`;
	return [...new Set([main, ...listFiles(directory)])].flatMap((name) => {
		const rule = config.rules.find(
			({ globs }) => name !== main && globs.some((glob) => matchesGlob(name, glob))
		);
		const type = (rule?.type as Module['type'] | undefined) ?? TYPES[extname(name)];
		if (!type) return [];
		const bytes = readFileSync(join(directory, name));
		return { type, name, contents: type === 'Data' || type === 'CompiledWasm' ? bytes : String(bytes) };
	});
}
