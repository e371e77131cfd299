import type { Builder } from '@sveltejs/kit';
import { resolve } from 'node:path';
import { loadEnv, type Plugin } from 'vite';
import { findOwnWorker } from '../find-module.ts';
import type { EdgeOptions } from '../options.ts';
import { ownModule, PACKAGE } from '../package.ts';
import { Problem, shown } from '../problem.ts';
import { API, APP_SERVER, analyseBundle } from './analyse-bundle.ts';
import { CHUNKS, type BundleInfo } from './bundle-info.ts';
import { dependentsOf } from './dependents.ts';
import { editsRequestHeaders } from './header-edits.ts';

const SOURCES = {
	[CHUNKS.entry]: 'worker/entry.js',
	[CHUNKS.live]: 'worker/live-entry.js',
	[CHUNKS.presence]: 'worker/presence-entry.js',
	[CHUNKS.pages]: 'worker/cache/pages.js',
	[CHUNKS.kv]: 'worker/kv/entry.js'
};

/** Builds `worker/` together with the app's server code, so that both share one copy of each module. */
export function serverBundle(kit: Builder['config'], edge: EdgeOptions, bundleInfo: BundleInfo): Plugin {
	return {
		name: `${PACKAGE}:server-bundle`,
		enforce: 'pre',

		// Left external, our dependencies would be looked for beside the app, which may have other versions.
		config: ({ root = '.' }, { command }) => ({
			ssr: {
				noExternal: [
					PACKAGE,
					...dependentsOf(resolve(root)),
					...(command === 'build' ? ['devalue', 'valibot'] : [])
				]
			},
			optimizeDeps: { exclude: [PACKAGE] }
		}),

		configResolved(config) {
			bundleInfo.root = config.root;
			bundleInfo.env = loadEnv(config.mode, kit.env.dir, '');
		},

		buildStart() {
			if (this.environment.name !== 'ssr' || this.environment.mode !== 'build') return;
			// Which features the app uses is known only once it is built. The entry imports just those.
			for (const [fileName, source] of Object.entries(SOURCES))
				this.emitFile({ type: 'chunk', id: ownModule(source), fileName });

			const id = findOwnWorker(edge, kit, bundleInfo.root);
			if (id) this.emitFile({ type: 'chunk', id, fileName: CHUNKS.ownWorker, preserveSignature: 'strict' });
		},

		resolveId: {
			// Vite has replaced the alias `$app/server` by the time that a plugin sees it.
			filter: { id: [/[\\/]runtime[\\/]app[\\/]server$/, new RegExp(`^${PACKAGE}/server$`)] },
			handler(id, importer, options) {
				const onServer = this.environment.config.consumer === 'server';
				if (!id.startsWith(PACKAGE)) {
					return onServer && importer?.split('?')[0] !== APP_SERVER ? APP_SERVER : undefined;
				}
				if (onServer || Reflect.get(options, 'scan')) return API;
				throw new Problem(
					`${shown(importer ?? '')} imports ${id} and runs in the browser. Define live values and memos in a server module, such as src/lib/server/live.ts, and reach them through a remote function.`
				);
			}
		},

		async generateBundle(_, bundle) {
			if (this.environment.name !== 'ssr') return;
			Object.assign(bundleInfo, analyseBundle(this, bundle, bundleInfo.root));
			bundleInfo.editsHeaders = await editsRequestHeaders(this, bundle);
		}
	};
}
