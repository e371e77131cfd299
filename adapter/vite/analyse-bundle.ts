import type { Rolldown } from 'vite';
import { ownModule } from '../package.ts';
import { CHUNKS, type BundleInfo } from './bundle-info.ts';
import { findDefiningChunks } from './defining-chunks.ts';
import { findRemoteImports } from './remote-imports.ts';
import { findFilesForRead } from './server-files.ts';

export const API: string = ownModule('worker/server.js');
export const APP_SERVER: string = ownModule('worker/kit/app-server.js');

/** Reads from the server's bundle which features the app uses. */
export function analyseBundle(
	context: Rolldown.PluginContext,
	bundle: Rolldown.OutputBundle,
	root: string
): Omit<BundleInfo, 'root' | 'env'> {
	const info = (id: string): Rolldown.ModuleInfo | null => context.getModuleInfo(id);
	const { importers = [], dynamicImporters = [] } = info(API) ?? {};
	const users = [...importers, ...dynamicImporters];

	const uses = (source: string): boolean => users.length > 0 && isKept(ownModule(source), bundle);
	const caller = users.find((id) => info(id)?.code?.includes('revalidate')) ?? users[0];
	const hasPresence = uses('worker/live/api/presence.js');
	const hasLiveValues = hasPresence || uses('worker/live/api/shared.js') || uses('worker/live/api/room.js');
	const own = bundle[CHUNKS.ownWorker];

	return {
		definingChunks:
			hasLiveValues || uses('worker/cache/memo/memo.js') ? findDefiningChunks(API, info, bundle) : [],
		hasLiveValues,
		hasPresence,
		revalidator: uses('worker/cache/invalidation/revalidate.js') ? caller : undefined,
		ownWorker: own?.type === 'chunk' ? { path: own.facadeModuleId!, exports: own.exports } : undefined,
		filesForRead: findFilesForRead(root, APP_SERVER, info, [...context.getModuleIds()], bundle),
		remoteImports: findRemoteImports(context, bundle)
	};
}

/** Whether tree shaking has left anything of a module. */
function isKept(id: string, bundle: Rolldown.OutputBundle): boolean {
	return Object.values(bundle).some(
		(output) =>
			output.type === 'chunk' && output.moduleIds.includes(id) && output.modules[id]!.renderedLength > 0
	);
}
