// What only Vitest's main process can work out, since it has Vite. A test's process gets it as a module.

import type { Builder } from '@sveltejs/kit';
import { join } from 'node:path';
import type { DevEnvironment } from 'vite';
import type { GetPlatformProxyOptions, Unstable_Config } from 'wrangler';
import type { Manifest } from '../../../protocol/build.ts';
import { listFiles } from '../../build/project.ts';
import { bundle, type Bundle } from '../../dev/miniflare/bundle.ts';
import { localSettings } from '../../dev/miniflare/local-worker.ts';
import { devManifest } from '../../dev/session.ts';
import { readDevConfig } from '../../dev/settings.ts';
import { findModule, findOwnWorker } from '../../find-module.ts';
import type { EdgeOptions } from '../../options.ts';
import { posix } from '../../package.ts';
import { importsObjectUser } from '../../wrangler/source-needs.ts';

export interface Plan {
	config: Unstable_Config;
	settings: GetPlatformProxyOptions;
	manifest: Manifest;
	/** What runs in workerd. */
	bundle: Bundle;
	hooks: string | undefined;
	ownWorker: string | undefined;
	/** The modules that may define a live value. */
	definers: string[];
}

/** `defines` are the constants that Vitest takes from Vite, and makes globals of instead. */
export async function makePlan(
	ssr: DevEnvironment,
	kit: Builder['config'],
	options: EdgeOptions,
	defines: object
): Promise<Plan> {
	const settings = localSettings(options);
	const { config } = await readDevConfig(settings, ssr.config.root);
	const manifest = devManifest(kit, options, config);
	const ownWorker = findOwnWorker(options, kit, ssr.config.root);
	const hooks = findModule(kit.files.hooks.universal);

	const bundled = await bundle(ssr, { manifest, ownWorker, hooks });
	const main = bundled.modules[0]!;
	main.contents = `Object.assign(globalThis, ${JSON.stringify(defines)}); ${main.contents}`;

	const definers = listFiles(kit.files.src)
		.filter((file) => /\.[cm]?[jt]s$/.test(file) && !/\.(d|test|spec)\.\w+$/.test(file))
		.map((file) => posix(join(kit.files.src, file)))
		.filter(importsObjectUser);
	return { config, settings, manifest, bundle: bundled, hooks, ownWorker, definers };
}
