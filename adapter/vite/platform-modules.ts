import { defaultExternalConditions, defaultServerConditions, type Plugin } from 'vite';
import { standIn, WASM, wasmModule } from '../node/stand-in.ts';
import { ownModule, PACKAGE } from '../package.ts';

const REGISTER = new URL('../node/register.js', import.meta.url).href;
const PRELOAD = `--import=${REGISTER}`;

const CONDITIONS = ['workerd', 'worker'];

/** Resolves server imports as the Workers runtime does, and lets Node load the result all the same. */
export function platformModules(): Plugin {
	return {
		name: `${PACKAGE}:platform-modules`,
		enforce: 'pre',
		applyToEnvironment: ({ config }) => config.consumer === 'server',

		configEnvironment(name, config) {
			if (name !== 'ssr') return;
			const resolve = (config.resolve ??= {});
			resolve.conditions = [...CONDITIONS, ...(resolve.conditions ?? defaultServerConditions)];
			resolve.externalConditions = [
				...CONDITIONS,
				...(resolve.externalConditions ?? defaultExternalConditions)
			];
		},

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
			filter: { id: [/^cloudflare:/, WASM] },
			async handler(id, importer) {
				const isBuild = this.environment.mode === 'build';
				if (id.startsWith('cloudflare:')) {
					if (isBuild) return { id, external: true };
					// Our own modules load in every app, and must not start Miniflare.
					const isLazy = id === 'cloudflare:workers' && importer?.startsWith(ownModule('worker/'));
					return `${ownModule(`adapter/node/${isLazy ? 'workers.js' : standIn(id)}`)}?${id}`;
				}

				const file = await this.resolve(id.replace(WASM, '.wasm'), importer);
				// wrangler finds the file by this import, and uploads it.
				return file && isBuild && !file.external ? { id: file.id, external: 'absolute' } : file;
			}
		},

		load: { filter: { id: WASM }, handler: (id) => ({ code: wasmModule(id), moduleType: 'js' }) }
	};
}
