import type { Plugin } from 'vite';
import { PACKAGE } from '../package.ts';

const PRELOAD = `--import=${new URL('../node/register.js', import.meta.url).href}`;

/** Leaves `cloudflare:*` imports to the runtime, and lets Node load the built app all the same. */
export function platformModules(): Plugin {
	return {
		name: `${PACKAGE}:platform-modules`,
		enforce: 'pre',
		apply: 'build',
		applyToEnvironment: ({ config }) => config.consumer === 'server',

		// SvelteKit analyses and prerenders the app in threads of its own, and passes on only the environment.
		buildStart() {
			const { NODE_OPTIONS = '' } = process.env;
			if (!NODE_OPTIONS.includes(PRELOAD)) process.env.NODE_OPTIONS = `${NODE_OPTIONS} ${PRELOAD}`.trim();
		},

		resolveId: {
			filter: { id: /^cloudflare:/ },
			handler: (id) => ({ id, external: true })
		}
	};
}
