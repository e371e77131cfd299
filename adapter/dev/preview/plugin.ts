import type { Builder } from '@sveltejs/kit';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Plugin } from 'vite';
import type { EdgeOptions } from '../../options.ts';
import { PACKAGE } from '../../package.ts';
import { Problem } from '../../problem.ts';
import { readWranglerFile } from '../../wrangler/read.ts';
import { middleware, routeUpgrades } from '../http.ts';
import { localSettings, LocalWorker } from '../miniflare/local-worker.ts';
import { modulesToUpload, NO_WORKER } from './uploaded-modules.ts';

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
			const target = { config: config.configPath, env: settings.environment };
			const modules = config.main ? await modulesToUpload(target, directory) : [NO_WORKER];
			await worker.run(config, modules, {}, directory);

			routeUpgrades(server, server.config.preview.proxy);
			server.middlewares.use(middleware((request) => worker.fetch(request)));
		},

		closePreviewServer: () => worker.stop()
	};
}
