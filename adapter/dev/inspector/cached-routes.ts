// Under `vite dev` no build has listed the routes with `config.isr`, so this looks at the modules that have loaded.

import { dirname, relative } from 'node:path';
import type { RunnableDevEnvironment } from 'vite';
import type { Config } from '../../build/cached-routes.ts';
import { posix } from '../../package.ts';
import { ROUTE_FILE } from '../checks.ts';

/** Tells by a route's id whether it is cached. Nothing when no route is. */
export function cachedRoutesOf(
	ssr: RunnableDevEnvironment,
	directory: string
): ((route: string) => boolean) | undefined {
	const settings: { id: string; isLayout: boolean; isCached: boolean }[] = [];
	for (const { file, exports, evaluated } of ssr.runner.evaluatedModules.idToModuleMap.values()) {
		const kind = evaluated && ROUTE_FILE.exec(file)?.[1];
		const isr = kind ? (exports as { config?: Config } | undefined)?.config?.isr : undefined;
		if (isr !== undefined)
			settings.push({
				id: `/${posix(relative(directory, dirname(file)))}`,
				isLayout: kind === 'layout',
				isCached: !!isr
			});
	}
	if (!settings.some(({ isCached }) => isCached)) return undefined;

	// The nearest counts.
	settings.sort((a, b) => b.id.length - a.id.length || Number(a.isLayout) - Number(b.isLayout));
	return (route) =>
		!!settings.find(
			({ id, isLayout }) => id === route || (isLayout && route.startsWith(id.replace(/\/?$/, '/')))
		)?.isCached;
}
