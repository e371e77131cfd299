// Says under `vite dev` what the build would refuse or warn of, as soon as the code in question has loaded.

import type { Builder } from '@sveltejs/kit';
import { dirname, relative } from 'node:path';
import type { RunnableDevEnvironment } from 'vite';
import { parseIsr, type Config } from '../build/cached-routes.ts';
import { findOwnWorker } from '../find-module.ts';
import { kvOptions, type EdgeOptions } from '../options.ts';
import { ownModule, PACKAGE, posix } from '../package.ts';
import { Problem, shown } from '../problem.ts';
import { triggerWarnings } from '../triggers.ts';
import { checkWranglerFile } from '../wrangler/check.ts';
import type { WranglerFile } from '../wrangler/read.ts';
import { importsObjectUser } from '../wrangler/source-needs.ts';
import { localSettings } from './miniflare/local-worker.ts';

export const ROUTE_FILE = /\/\+(page|layout|server)(\.server)?\.[jt]s$/;

export class DevChecks {
	readonly #ssr: RunnableDevEnvironment;
	readonly #kit: Builder['config'];
	readonly #options: EdgeOptions;
	/** None when the first build will create it. */
	readonly #wrangler: WranglerFile | undefined;
	readonly #said = new Set<string>();

	constructor(
		ssr: RunnableDevEnvironment,
		kit: Builder['config'],
		options: EdgeOptions,
		wrangler: WranglerFile | undefined
	) {
		this.#ssr = ssr;
		this.#kit = kit;
		this.#options = options;
		// `platformProxy` may name a file that the build does not read.
		this.#wrangler = localSettings(options).configPath === options.config ? wrangler : undefined;
	}

	/** Call it at the start, and after each edit. */
	checkOwnWorker(): void {
		this.#attempt(() => {
			const ownWorker = findOwnWorker(this.#options, this.#kit, this.#ssr.config.root);
			if (this.#wrangler)
				for (const warning of triggerWarnings(ownWorker, this.#wrangler)) this.#say(warning);
		});
	}

	/** Call it after each request, which may have loaded modules. */
	checkLoaded(): void {
		for (const { file, exports, evaluated } of this.#ssr.runner.evaluatedModules.idToModuleMap.values()) {
			const kind = evaluated && ROUTE_FILE.exec(file)?.[1];
			if (!kind) continue;
			const id = kind === 'layout' ? undefined : `/${posix(relative(this.#kit.files.routes, dirname(file)))}`;
			this.#attempt(() => parseIsr((exports as { config?: Config } | undefined)?.config, shown(file), id));
		}

		const users = this.#ssr.moduleGraph.getModuleById(ownModule('worker/server.js'))?.importers ?? [];
		const user = [...users].find(({ file }) => file && importsObjectUser(file));
		const object = user?.file ? `${shown(user.file)} uses ${PACKAGE}/server` : undefined;
		const wrangler = this.#wrangler;
		if (wrangler) this.#attempt(() => checkWranglerFile(wrangler, { object, kv: kvOptions(this.#options) }));
	}

	#attempt(check: () => unknown): void {
		try {
			check();
		} catch (error) {
			if (error instanceof Problem) this.#say(`The build will fail. ${error.message}`);
			// A module that failed half-way has exports that throw when they are read, and Vite has reported it.
			else if (!(error instanceof ReferenceError)) throw error;
		}
	}

	#say(message: string): void {
		if (!this.#said.has(message)) this.#ssr.logger.warn(message, { timestamp: true });
		this.#said.add(message);
	}
}
