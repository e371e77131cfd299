import type { Builder } from '@sveltejs/kit';
import { mkdirSync, rmSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { stageKv, writePlan } from '../kv/plan.ts';
import { kvOptions, standaloneOptions, type EdgeOptions } from '../options.ts';
import { posix } from '../package.ts';
import { shown } from '../problem.ts';
import type { Findings } from '../vite/findings.ts';
import { checkExports, checkWranglerFile, type Needs } from '../wrangler/check.ts';
import { createWranglerFile } from '../wrangler/create.ts';
import { readWranglerFile, type WranglerFile } from '../wrangler/read.ts';
import { checkFileCount, stageAssets, stageRules } from './assets.ts';
import { writeEntry } from './entry.ts';
import { inspect, type Inspection } from './inspect.ts';
import { replaceDirectory } from './inventory.ts';
import { manifestOf } from './manifest.ts';
import { checkAssetsDirectory, checkMain, checkStandaloneDirectory } from './output.ts';
import { listFiles } from './project.ts';
import { stageStandalone } from './standalone.ts';

/** The steps after SvelteKit's own build. Every check comes before the first write to the output. */
export async function adapt(builder: Builder, options: EdgeOptions, findings: Findings): Promise<void> {
	const { root } = findings;
	const scratch = builder.getBuildDirectory('edge-build');
	const [staged, frontEnd, kvDirectory] = [
		join(scratch, 'assets'),
		join(scratch, 'standalone'),
		join(scratch, 'kv')
	];
	rmSync(scratch, { recursive: true, force: true });
	mkdirSync(scratch, { recursive: true });

	const [app, found] = await Promise.all([inspect(builder, findings), readWranglerFile(options.config)]);
	const needs = { object: whyObject(app, findings), kv: kvOptions(options) };
	const wrangler = found ?? (await firstWranglerFile(builder, root, needs));
	const { main } = wrangler.config;
	checkWranglerFile(wrangler, needs);
	if (main) checkExports(wrangler.config, findings.ownExports ?? []);
	warnOfPinnedVersion(builder, app);

	const project = { root, kit: builder.config, wrangler, scratch };
	const files = await stageAssets(builder, project, staged, options.fallback);
	if (main) checkMain(main, project);
	checkAssetsDirectory(staged, project);

	const standalone = standaloneOptions(options);
	const out = standalone && resolve(root, standalone.out);
	if (out) {
		await stageStandalone(builder, standalone, frontEnd);
		checkStandaloneDirectory(out, frontEnd, project);
		if (!options.origins?.length)
			builder.log.warn(
				"The Worker will refuse the standalone front end's calls. List its origin in the `origins` option."
			);
	}

	const kv = needs.kv && { ...needs.kv, ...stageKv(builder, needs.kv, files, staged, kvDirectory) };
	const inKv = kv?.moved ?? new Set<string>();
	const manifest = manifestOf(builder, wrangler, { app, files, kv, origins: options.origins ?? [] });
	stageRules(builder, project, staged, inKv);
	const assets = listFiles(staged);
	checkFileCount(builder, assets.length);

	const directory = wrangler.assetsDirectory!;
	if (kv)
		writePlan(kvDirectory, {
			build: manifest.deployment,
			binding: kv.binding,
			keepDays: kv.keepDays,
			items: kv.items
		});
	if (out) replaceDirectory(out, frontEnd, { files: listFiles(frontEnd) });
	replaceDirectory(directory, staged, {
		files: main ? [...assets, posix(relative(directory, main))] : assets,
		kv: kv && relative(directory, kvDirectory)
	});
	if (main) writeEntry(builder, project, { manifest, app, findings, inKv });
	else warnOfServerRoutes(builder, wrangler);
}

function whyObject({ definitions }: Inspection, { revalidator }: Findings): string | undefined {
	const definer = definitions[0]?.sources[0];
	if (definer) return `${shown(definer)} defines a live value`;
	return revalidator && `${shown(revalidator)} calls revalidate()`;
}

async function firstWranglerFile(builder: Builder, root: string, needs: Needs): Promise<WranglerFile> {
	const path = createWranglerFile(root, needs);
	builder.log.warn(
		`Found no wrangler file, so created ${shown(path)}. Check the Worker's name in it, and commit it.`
	);
	return (await readWranglerFile(path))!;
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
