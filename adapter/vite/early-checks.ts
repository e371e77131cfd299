import type { Builder } from '@sveltejs/kit';
import type { Plugin } from 'vite';
import { checkAssetsDirectory, checkMain } from '../build/output.ts';
import { projectOf } from '../build/project.ts';
import type { EdgeOptions } from '../options.ts';
import { PACKAGE } from '../package.ts';
import { readWranglerFile } from '../wrangler/read.ts';

/** Refuses before the build what would be refused after it, so that nobody waits minutes for the message. */
export function earlyChecks(kit: Builder['config'], options: EdgeOptions): Plugin {
	return {
		name: `${PACKAGE}:early-checks`,
		buildApp: {
			order: 'pre',
			async handler({ config: { root } }) {
				const wrangler = await readWranglerFile(options.config);
				if (!wrangler) return;
				const project = projectOf(root, kit, wrangler);
				if (wrangler.config.main) checkMain(wrangler.config.main, project);
				if (wrangler.assetsDirectory) checkAssetsDirectory(undefined, project);
			}
		}
	};
}
