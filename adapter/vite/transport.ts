import type { Builder } from '@sveltejs/kit';
import type { Plugin } from 'vite';
import { ownModule, PACKAGE } from '../package.ts';
import type { BundleInfo } from './bundle-info.ts';

/** Adds `client/transport` to the remote modules that have a live query. Runs after SvelteKit has written them. */
export function transport({ paths, appDir }: Builder['config'], bundleInfo: BundleInfo): Plugin {
	const source = JSON.stringify(ownModule('client/live/transport.js'));
	const prefix = JSON.stringify(`${paths.base}/${appDir}/remote/`);
	const addition = `\nimport { install as __edge_install } from ${source};\n__edge_install(${prefix});\n`;

	return {
		name: `${PACKAGE}:transport`,
		applyToEnvironment: ({ name }) => name === 'client',

		transform: {
			filter: { code: /^import \* as __remote\w* from /, id: /[./]remote\.[^/]+$/ },
			handler(code) {
				const hasLiveValues = this.environment.mode === 'dev' || bundleInfo.liveChunks.length > 0;
				return {
					code: hasLiveValues && code.includes('.query_live(') ? code + addition : code,
					// Otherwise the browser's source map would hold the module as it was written for the server.
					map: { mappings: '' }
				};
			}
		}
	};
}
