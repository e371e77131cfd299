import { isBuiltin } from 'node:module';
import { pathToFileURL } from 'node:url';
import { defaultExternalConditions, defaultServerConditions, type DevEnvironment, type Plugin } from 'vite';
import { PACKAGE } from '../package.ts';
import { BARE, PackageResolver, WORKER_CONDITIONS } from './package-resolver.ts';

/** Gives each package its entry for Workers, and bundles those that would not work if left to wrangler. */
export function packageEntries(): Plugin {
	return {
		name: `${PACKAGE}:package-entries`,
		enforce: 'pre',
		applyToEnvironment: ({ config }) => config.consumer === 'server',

		configEnvironment(name, config) {
			if (name !== 'ssr') return;
			const resolve = (config.resolve ??= {});
			resolve.conditions = [...WORKER_CONDITIONS, ...(resolve.conditions ?? defaultServerConditions)];
			resolve.externalConditions = [
				...WORKER_CONDITIONS,
				...(resolve.externalConditions ?? defaultExternalConditions)
			];
		},

		configureServer({ environments }) {
			redirectExternals(environments.ssr);
		},

		resolveId: {
			filter: { id: [BARE, /^\.[^?]*$/] },
			async handler(id, importer, options) {
				if (isBuiltin(id)) return;
				const packages = PackageResolver.of(this.environment);
				const request = { id, importer, isRequire: options.kind === 'require-call' };
				const inner = /^[.#]/.test(id) && (await packages.fileWithinPackage(request));
				if (inner) return this.resolve(inner, importer, options);
				if (!BARE.test(id)) return;

				const usual = await this.resolve(id, importer, options);
				if (!usual) return;

				const file = usual.external
					? await packages.entryToBundle(request)
					: await packages.betterEntry(request, usual.id.split('?')[0]!);
				return file ? this.resolve(file, importer, options) : usual;
			}
		}
	};
}

/** Under `vite dev` no plugin is asked about an external package. The runner fetches it by its name. */
function redirectExternals(ssr: DevEnvironment): void {
	const packages = PackageResolver.of(ssr);
	const fetchModule = ssr.fetchModule.bind(ssr);

	ssr.fetchModule = async (id, importer, options) => {
		if (!importer || !BARE.test(id) || isBuiltin(id)) return fetchModule(id, importer, options);
		const request = { id, importer, isRequire: false };
		const bundled = await packages.entryToBundle(request);
		if (bundled) return fetchModule(`/@fs/${bundled.replace(/^\//, '')}`, importer, options);

		const entry = await packages.entryBehindNode(request);
		return entry
			? { externalize: pathToFileURL(entry).href, type: 'module' }
			: fetchModule(id, importer, options);
	};
}
