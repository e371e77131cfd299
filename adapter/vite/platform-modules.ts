import type { Builder } from '@sveltejs/kit';
import type { Plugin } from 'vite';
import { standIn } from '../dev/stand-ins/resolve.ts';
import { commonJs } from '../imports/commonjs.ts';
import { fileModules } from '../imports/file-modules.ts';
import { packageEntries } from '../imports/package-entries.ts';
import type { EdgeOptions } from '../options.ts';
import { ownModule, PACKAGE } from '../package.ts';

const REGISTER = new URL('../dev/stand-ins/register.js', import.meta.url).href;
const PRELOAD = `--import=${REGISTER}`;

/** Resolves server imports as the Workers runtime does, and lets Node load the result all the same. */
export function platformModules(kit: Builder['config'], options: EdgeOptions): Plugin[] {
	return [commonJs(), runtimeModules(), fileModules(kit, options), packageEntries()];
}

/** `cloudflare:*`, and the hooks that teach Node's loader what Vite leaves to it. */
function runtimeModules(): Plugin {
	return {
		name: `${PACKAGE}:platform-modules`,
		enforce: 'pre',
		applyToEnvironment: ({ config }) => config.consumer === 'server',

		async configureServer() {
			await import(REGISTER);
		},

		// SvelteKit analyses and prerenders the app in threads of its own, and passes on only the environment.
		buildStart() {
			const { NODE_OPTIONS = '' } = process.env;
			if (this.environment.mode !== 'build' || NODE_OPTIONS.includes(PRELOAD)) return;
			process.env.NODE_OPTIONS = `${NODE_OPTIONS} ${PRELOAD}`.trim();
		},

		resolveId: {
			filter: { id: /^cloudflare:/ },
			handler(id, importer) {
				if (this.environment.mode === 'build') return { id, external: true };
				// Our own modules load in every app, and must not start Miniflare.
				const isLazy = id === 'cloudflare:workers' && importer?.startsWith(ownModule('worker/'));
				return `${ownModule(`adapter/dev/stand-ins/${isLazy ? 'workers.js' : standIn(id)}`)}?${id}`;
			}
		}
	};
}
