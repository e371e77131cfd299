import type { Builder } from '@sveltejs/kit';
import { randomUUID } from 'node:crypto';
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { LIVE_CLASS, type Manifest } from '../../protocol/build.ts';
import type { EdgeOptions } from '../options.ts';
import { shown } from '../problem.ts';
import type { Findings } from '../vite/findings.ts';
import { checkExports, checkWranglerFile, declaredClasses } from '../wrangler/check.ts';
import { createWranglerFile } from '../wrangler/create.ts';
import { readWranglerFile, type WranglerFile } from '../wrangler/read.ts';
import { stageAssets } from './assets.ts';
import { writeEntry } from './entry.ts';
import { inspect, type Inspection } from './inspect.ts';
import { checkAssetsDirectory, checkMain, replaceAssets } from './output.ts';

/** The steps after SvelteKit's own build. Every check comes before the first write to the output. */
export async function adapt(builder: Builder, options: EdgeOptions, findings: Findings): Promise<void> {
	const { root, ownExports } = findings;
	const scratch = builder.getBuildDirectory('edge-build');
	rmSync(scratch, { recursive: true, force: true });
	mkdirSync(scratch, { recursive: true });

	const [app, found] = await Promise.all([inspect(builder, findings), readWranglerFile(options.config)]);
	const wrangler = found ?? (await firstWranglerFile(builder, root, app));
	checkWranglerFile(wrangler, app.definitions[0]?.sources[0]);
	if (wrangler.config.main) checkExports(wrangler.config, ownExports ?? []);
	warnOfPinnedVersion(builder, app);

	const { main } = wrangler.config;
	const project = { root, kit: builder.config, wrangler, scratch };
	const staged = join(scratch, 'assets');
	const files = await stageAssets(builder, project, staged, options.fallback);

	if (main) checkMain(main, project);
	checkAssetsDirectory(staged, project);

	replaceAssets(staged, project);
	if (!main) return warnOfServerRoutes(builder, wrangler);

	// A class that is declared must be exported, and deleting it would delete the rooms that it stores.
	const hasLiveObject = declaredClasses(wrangler.config).has(LIVE_CLASS);
	const manifest = manifestOf(builder, wrangler, app, files);
	writeEntry(builder, { main, scratch, manifest, app, ownExports, hasLiveObject });
}

async function firstWranglerFile(builder: Builder, root: string, app: Inspection): Promise<WranglerFile> {
	const path = createWranglerFile(root, app.definitions.length > 0);
	builder.log.warn(
		`Found no wrangler file, so created ${shown(path)}. Check the Worker's name in it, and commit it.`
	);
	return (await readWranglerFile(path))!;
}

function manifestOf(
	builder: Builder,
	{ config, workersCache }: WranglerFile,
	app: Inspection,
	files: string[]
): Manifest {
	const { base } = builder.config.paths;
	return {
		deployment: randomUUID(),
		base,
		appPath: `/${builder.getAppPath()}`,
		assetsBinding: config.assets!.binding!,
		versionBinding: config.version_metadata?.binding,
		workersCache,
		files: files.map((file) => `${base}/${file}`),
		prerendered: builder.prerendered.paths,
		dynamicPrerenders: app.prerenders.filter(({ dynamic }) => dynamic).map(({ id }) => id)
	};
}

function warnOfPinnedVersion(builder: Builder, app: Inspection): void {
	const { name } = builder.config.version;
	// A timestamp, which is the default, or a commit's hash.
	if (app.prerenders.length === 0 || /[0-9a-f]{7}/.test(name)) return;
	builder.log.warn(
		`version.name is ${JSON.stringify(name)}. Browsers keep prerender() results under that name, so change it with every deploy, or they will show old results.`
	);
}

function warnOfServerRoutes(builder: Builder, { path }: WranglerFile): void {
	const endpoints = builder.routes.filter(
		({ prerender, api }) => prerender === false && api.methods.length > 0
	);
	if (endpoints.length === 0) return;
	builder.log.warn(
		`${shown(path)} has no \`main\`, so there is no Worker to answer ${endpoints.map(({ id }) => id).join(', ')}.`
	);
}
