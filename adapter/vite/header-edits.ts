import { isBuiltin } from 'node:module';
import type { Environment, Rolldown } from 'vite';
import { mayEditHeaders } from '../imports/header-usage.ts';
import { PackageResolver } from '../imports/package-resolver.ts';
import { ownModule, PACKAGE } from '../package.ts';

/** None of these changes the request that it is given. */
const FRAMEWORK = new RegExp(`(?:^|/node_modules/)(?:@sveltejs/kit|svelte|${PACKAGE})(?:/|$)`);

/** Whether the app, or a package that it imports, may change the headers of `event.request`. */
export async function editsRequestHeaders(
	context: Rolldown.PluginContext & { environment: Environment },
	bundle: Rolldown.OutputBundle
): Promise<boolean> {
	const modules = Object.values(bundle)
		.flatMap((output) => (output.type === 'chunk' ? Object.entries(output.modules) : []))
		.filter(([id]) => !FRAMEWORK.test(id) && !id.startsWith(ownModule('')));
	if (modules.some(([, { code }]) => mayEditHeaders(code ?? ''))) return true;

	const packages = PackageResolver.of(context.environment);
	for (const [importer] of modules) {
		const { importedIds = [], dynamicallyImportedIds = [] } = context.getModuleInfo(importer) ?? {};
		for (const id of [...importedIds, ...dynamicallyImportedIds]) {
			const isBundled = typeof context.getModuleInfo(id)?.code === 'string';
			if (isBundled || isBuiltin(id) || FRAMEWORK.test(id)) continue;
			if (await packages.mayEditHeaders({ id, importer, isRequire: false })) return true;
		}
	}
	return false;
}
