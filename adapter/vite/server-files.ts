import { resolve } from 'node:path';
import type { Rolldown } from 'vite';
import { posix } from '../package.ts';

type ModuleInfo = (id: string) => Rolldown.ModuleInfo | null;

/** Modules that also run in the browser, or whose markup does. */
const UNIVERSAL = /\.svelte$|\/\+(page|layout)\.[jt]s$/;
/** The browser gets stubs in place of these, so what imports them does not count. */
const REMOTE = /[./]remote\.[^/]+$/;

const IMPORTS_READ =
	/\{[^{}]*\bread\b[^{}]*\}\s*from\s*['"]\$app\/server|\* as (\w+) from ['"]\$app\/server[^]*\b\1\.read\b/;

/** The files that only server code imports, where that code uses `read()`. Others are imported for their URL. */
export function findFilesForRead(
	root: string,
	appServer: string,
	info: ModuleInfo,
	ids: string[],
	bundle: Rolldown.OutputBundle
): string[] {
	const assets = Object.values(bundle).filter(
		(output) => output.type === 'asset' && output.originalFileNames.length > 0
	);
	if (assets.length === 0) return [];
	const byFile = Map.groupBy(ids, (id) => id.split('?')[0]!);

	function usesRead(id: string): boolean {
		const module = info(id);
		return !!module?.importedIds.includes(appServer) && IMPORTS_READ.test(module.code ?? '');
	}

	function isForRead({ originalFileNames }: Rolldown.OutputAsset): boolean {
		const above = new Set(originalFileNames.flatMap((name) => byFile.get(posix(resolve(root, name))) ?? []));
		// The importer may pass the file to a helper.
		const importers = [...above].flatMap((id) => info(id)?.importers ?? []);
		let isRead = importers.some((id) => info(id)?.importedIds.some(usesRead));

		for (const id of above) {
			if (UNIVERSAL.test(id)) return false;
			isRead ||= usesRead(id);
			const module = REMOTE.test(id) ? null : info(id);
			for (const importer of module ? [...module.importers, ...module.dynamicImporters] : [])
				above.add(importer);
		}
		return isRead;
	}

	return (assets as Rolldown.OutputAsset[]).filter(isForRead).map(({ fileName }) => fileName);
}
