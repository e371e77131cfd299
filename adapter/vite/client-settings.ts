import type { Builder } from '@sveltejs/kit';
import type { Plugin } from 'vite';
import { findModule } from '../find-module.ts';
import type { EdgeOptions } from '../options.ts';
import { ownModule, PACKAGE } from '../package.ts';

const SETTINGS = `virtual:${PACKAGE}`;

/** Tells `client/` about the app. With `standalone`, also starts the part of it that finds the Worker. */
export function clientSettings(
	{ paths, appDir, files }: Builder['config'],
	{ standalone }: EdgeOptions
): Plugin {
	const connect = `\nimport { connect as __edge_connect } from ${JSON.stringify(ownModule('client/backend/backend.js'))};\n__edge_connect();\n`;

	return {
		name: `${PACKAGE}:client-settings`,
		resolveId: { filter: { id: new RegExp(`^${SETTINGS}$`) }, handler: () => `\0${SETTINGS}` },

		load: {
			filter: { id: new RegExp(`^\0${SETTINGS}$`) },
			handler() {
				const hooks = findModule(files.hooks.universal);
				return [
					`export const appPath = ${JSON.stringify(encodeURI(`${paths.base}/${appDir}`))};`,
					hooks ? `export * as hooks from ${JSON.stringify(hooks)};` : 'export const hooks = {};'
				].join('\n');
			}
		},

		// SvelteKit loads this module before it makes any call. test/client/backend/standalone.test.ts pins its name.
		transform: {
			filter: { id: /\/generated\/build\/client-optimized\/app\.js$/ },
			handler: (code) => (standalone ? { code: code + connect, map: null } : undefined)
		}
	};
}
