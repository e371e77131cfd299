import type { Plugin } from 'vite';
import { ownModule, PACKAGE } from '../package.ts';
import type { BundleInfo } from './bundle-info.ts';

/** How SvelteKit defines a live query in the browser's copy of a remote module. */
const LIVE_QUERY = /\b__remote\w*\.query_live\('[^']*'\)/g;

const from = (file: string): string => JSON.stringify(ownModule(`client/live/${file}.js`));
const install = (part: string): string =>
	`import { install as __edge_${part} } from ${from(part)};\n__edge_${part}();`;

/** Wraps the browser's live queries and, in an app with live values, adds the transport. Runs after SvelteKit has written them. */
export function liveQueries(bundleInfo: BundleInfo): Plugin {
	return {
		name: `${PACKAGE}:live-queries`,
		applyToEnvironment: ({ name }) => name === 'client',

		transform: {
			filter: { code: /^import \* as __remote\w* from /, id: /[./]remote\.[^/]+$/ },
			handler(code) {
				const lines = [code.replaceAll(LIVE_QUERY, '__edge_wrap($&)')];
				if (lines[0] !== code) {
					lines.push(`import { wrap as __edge_wrap } from ${from('query')};`);
					const isDev = this.environment.mode === 'dev';
					if (isDev || bundleInfo.hasLiveValues) lines.push(install('transport'));
					if (isDev || bundleInfo.hasPresence) lines.push(install('presence'));
				}
				// Otherwise the browser's source map would hold the module as it was written for the server.
				return { code: lines.join('\n'), map: { mappings: '' } };
			}
		}
	};
}
