import type { Rolldown } from 'vite';
import { ownModule } from '../package.ts';
import type { RemoteImport } from './bundle-info.ts';

const FRAMEWORK = /\/node_modules\/(svelte|@sveltejs\/kit)\//;
const ALWAYS_LOADED = /^(cloudflare:|(svelte|@sveltejs\/kit)(\/|$))/;
const BARE_IMPORT = /\bimport\s*(['"])(.+?)\1/g;

/** What each remote module loads from outside the bundle, itself or through other modules. */
export function findRemoteImports(
	context: Rolldown.PluginContext,
	bundle: Rolldown.OutputBundle
): RemoteImport[] {
	const chunks = Object.values(bundle).filter((output) => output.type === 'chunk');
	const externals = new Set(
		chunks.flatMap(({ imports }) => imports).filter((id) => !(id in bundle) && !ALWAYS_LOADED.test(id))
	);
	const found: RemoteImport[] = [];

	for (const { name, facadeModuleId } of chunks) {
		// test/adapter/prerender/prerendering.test.ts pins SvelteKit's name for the chunk.
		if (!name.startsWith('remote-') || !facadeModuleId) continue;
		const hash = name.slice('remote-'.length);
		const [source = ''] = context.getModuleInfo(facadeModuleId)?.importedIds ?? [];
		const chunk = chunks.find(({ moduleIds }) => moduleIds.includes(source))?.fileName;
		if (!chunk) continue;

		const modules = new Set([facadeModuleId]);
		for (const importer of modules) {
			if (FRAMEWORK.test(importer) || importer.startsWith(ownModule('worker/'))) continue;
			for (const id of context.getModuleInfo(importer)?.importedIds ?? []) {
				if (!externals.has(id)) modules.add(id);
				else found.push({ hash, chunk, specifier: id, importer, isBare: isBare(id) });
			}
		}
	}
	return found;

	function isBare(specifier: string): boolean {
		return (context.getModuleInfo(specifier)?.importers ?? []).some((id) =>
			[...(context.getModuleInfo(id)?.code ?? '').matchAll(BARE_IMPORT)].some(
				(match) => match[2] === specifier
			)
		);
	}
}
