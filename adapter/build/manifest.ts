import type { Builder } from '@sveltejs/kit';
import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Manifest } from '../../protocol/build.ts';
import type { Staged } from '../kv/plan.ts';
import type { WranglerFile } from '../wrangler/read.ts';
import { cachedRoutes } from './cached-routes.ts';
import { UNIVERSAL_HOOKS } from './entry.ts';
import type { Inspection } from './inspect.ts';
import { describeRoutes } from './server-instance.ts';

interface Built {
	app: Inspection;
	origins: string[];
	editsHeaders: boolean | undefined;
	sealed: Manifest['sealed'];
	/** The URL paths of the client's files. */
	files: string[];
	kv: (Staged & { binding: string; cache: boolean }) | undefined;
}

export function manifestOf(
	builder: Builder,
	{ config, workersCache }: WranglerFile,
	{ app, files, kv, origins, sealed, editsHeaders }: Built
): Manifest {
	const hooks = join(builder.getServerDirectory(), UNIVERSAL_HOOKS);

	return {
		deployment: randomUUID(),
		base: builder.config.paths.base,
		appPath: `/${builder.getAppPath()}`,
		assetsBinding: config.assets!.binding!,
		versionBinding: config.version_metadata?.binding,
		workersCache,
		files,
		prerendered: builder.prerendered.paths.filter((path) => !kv?.moved.has(path)),
		dynamicPrerenders: app.prerenders.filter(({ dynamic }) => dynamic).map(({ id }) => id),
		sealed,
		cachedRoutes: cachedRoutes(builder),
		memos: app.memos.map(({ name }) => name),
		reroutes: existsSync(hooks) && /\breroute\b|export \*/.test(readFileSync(hooks, 'utf8')),
		editsHeaders,
		origins,
		ownOrigin: builder.config.paths.origin,
		kv: kv && {
			binding: kv.binding,
			cache: kv.cache,
			shards: kv.shards,
			htmlHandling: config.assets?.html_handling ?? 'auto-trailing-slash',
			...describeRoutes(builder, kv.moved)
		}
	};
}
