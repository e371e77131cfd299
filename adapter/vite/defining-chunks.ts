import type { Rolldown } from 'vite';
import type { DefiningChunk } from './bundle-info.ts';

type ModuleInfo = (id: string) => Rolldown.ModuleInfo | null;

const SVELTEKIT = /\/(node_modules|generated)\/|\/@sveltejs\/kit\//;

/**
 * Finds the chunks that may call `room()`, `memo()` or their kin as they load. A helper may make the call
 * for another module, so all that lies above the API counts, and importing them tells which do.
 */
export function findDefiningChunks(
	api: string,
	info: ModuleInfo,
	bundle: Rolldown.OutputBundle
): DefiningChunk[] {
	const users = new Set([api]);
	for (const id of users) {
		const { importers = [], dynamicImporters = [] } = info(id) ?? {};
		// SvelteKit's own modules import nearly all of the app on demand.
		const lazy = dynamicImporters.filter((importer) => id === api || !SVELTEKIT.test(importer));
		for (const importer of [...importers, ...lazy]) {
			if (/^[^\0]+\.[cm]?[jt]sx?$/.test(importer)) users.add(importer);
		}
	}
	users.delete(api);

	const chunks = Object.values(bundle).filter((output) => output.type === 'chunk');
	const byName = new Map(chunks.map((chunk) => [chunk.fileName, chunk]));
	const definingChunks: DefiningChunk[] = [];

	function visit(name: string): void {
		const chunk = byName.get(name);
		if (!chunk) return;
		byName.delete(name);
		chunk.imports.forEach(visit);
		const sources = chunk.moduleIds.filter((id) => users.has(id));
		if (sources.length > 0) definingChunks.push({ chunk: name, sources });
	}

	for (const { fileName } of chunks) visit(fileName);
	return definingChunks;
}
