// Prepares a thread of the build to run the app.

import { AsyncLocalStorage } from 'node:async_hooks';
import { realpathSync } from 'node:fs';
import { registerHooks } from 'node:module';
import { pathToFileURL } from 'node:url';
import { platform } from '../dev/stand-ins/platform.ts';
import { buildBindings } from './env.ts';
import { withoutInsertions } from './insertions.ts';
import { Lacking, phase, phases } from './phase.ts';
import * as probes from './probes.ts';
import { PROBES, type Settings } from './settings.ts';

const SERVER = JSON.stringify(new URL('./server.js', import.meta.url).href);
const OWN = new URL('../../', import.meta.url).href;
const ENTER = `${PROBES}.enterModule();`;

export async function prepare(settings: Settings): Promise<void> {
	const { rewrite } = settings.importsEnv ? await import('./rewrite.ts') : {};
	const directory = `${pathToFileURL(realpathSync(settings.serverDirectory)).href}/`;

	platform.provider = { ready: async () => {}, bindings: buildBindings(settings) };
	Reflect.set(globalThis, PROBES, probes);
	process.on('unhandledRejection', ignoreFailedSetUp);
	keepSnapshotsOutOfSetUp();
	if (rewrite) hideProbes();

	/** What SvelteKit gets in place of these modules' exports. */
	const wrappers: Record<string, string> = {
		[`${directory}index.js`]: `export const configure = wrap.wrapConfigure(real.configure, JSON.parse(${JSON.stringify(JSON.stringify(settings.vars))}));`,
		[`${directory}entries/hooks.server.js`]: 'export const handle = wrap.wrapHandle(real.handle);'
	};

	registerHooks({
		load(url, context, next) {
			const loaded = next(url, context);
			if (loaded.format !== 'module' || url.startsWith(OWN + 'adapter/')) return loaded;

			const wrapper = wrappers[url];
			if (wrapper) {
				const real = JSON.stringify(`${url}?real`);
				const imports = `import * as wrap from ${SERVER}; import * as real from ${real};`;
				return { ...loaded, source: `${imports} export * from ${real}; ${wrapper}` };
			}

			const code = String(loaded.source);
			if (!url.startsWith(directory)) {
				const importsEnv = /from\s*['"]cloudflare:workers/.test(code) && !code.startsWith('#!');
				return importsEnv ? { ...loaded, source: ENTER + code } : loaded;
			}
			if (!rewrite) return { ...loaded, source: ENTER + code };

			const isRoute = /^entries\/(pages|endpoints)\//.test(url.slice(directory.length));
			const check = `\nimport * as ${PROBES}_route from ${JSON.stringify(url)}; ${PROBES}.checkRoute(${PROBES}_route);`;
			return { ...loaded, source: ENTER + rewrite('chunk.js', code) + (isRoute ? check : '') };
		}
	});
}

/** A library may go on setting itself up after its constructor has returned, and fail for want of a real value. */
function ignoreFailedSetUp(reason: unknown): void {
	const current = phase();
	if (reason instanceof Lacking || (current.kind === 'set-up' ? current : current.attempt)?.held) return;
	// Node's default, which the mere presence of a listener turns off.
	if (process.listenerCount('unhandledRejection') === 1) throw reason;
}

/** A page may put a function's text into an inline script. */
function hideProbes(): void {
	const { toString } = Function.prototype;
	// oxlint-disable-next-line no-extend-native
	Function.prototype.toString = function () {
		return withoutInsertions(toString.call(this));
	};
}

/** A snapshot that is taken as a module loads must not turn the pages that later run in it into set-up. */
function keepSnapshotsOutOfSetUp(): void {
	const { snapshot } = AsyncLocalStorage;
	AsyncLocalStorage.snapshot = () => phases.run({ kind: 'page' }, snapshot);
}
