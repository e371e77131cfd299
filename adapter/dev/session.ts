import type { Builder } from '@sveltejs/kit';
import { randomUUID } from 'node:crypto';
import {
	buildErrorMessage,
	type Connect,
	type EnvironmentModuleNode,
	type RunnableDevEnvironment,
	type ViteDevServer
} from 'vite';
import type { Unstable_Config } from 'wrangler';
import type { Manifest } from '../../protocol/build.ts';
import {
	APP_BINDING,
	JOBS_BINDING,
	type DevApp,
	type DevHost,
	type DevInspector
} from '../../protocol/dev.ts';
import { findModule, findOwnWorker } from '../find-module.ts';
import type { EdgeOptions } from '../options.ts';
import { ownModule } from '../package.ts';
import { DevChecks } from './checks.ts';
import { fetchFromNetwork, wrapFetch } from './globals/fetch.ts';
import { isProxied, middleware } from './http.ts';
import { cachedRoutesOf } from './inspector/cached-routes.ts';
import { Inspector } from './inspector/inspector.ts';
import { pass } from './kit-middleware.ts';
import { bundle } from './miniflare/bundle.ts';
import { discard } from './miniflare/convert.ts';
import { DevRuntime } from './miniflare/dev-runtime.ts';
import { localSettings } from './miniflare/local-worker.ts';
import { ServerModules } from './modules.ts';
import type { DevConfig } from './settings.ts';
import { platform } from './stand-ins/platform.ts';

type Host = DevHost<Request, Response, typeof fetch>;
type App = DevApp<Request, Response>;

const API = ownModule('worker/server.js');

/** One run of Vite's dev server. Joins the app in Node to the Miniflare beside it. */
export class DevSession {
	readonly runtime: DevRuntime;
	readonly inspector: Inspector;
	/** Stands just before SvelteKit's own middleware. */
	readonly middleware: Connect.NextHandleFunction = middleware(
		(request) => this.inspector.serve(request) ?? this.#fetch(request)
	);

	readonly #server: ViteDevServer;
	readonly #ssr: RunnableDevEnvironment;
	readonly #host: Host;
	readonly #checks: DevChecks;
	readonly #routes: string;
	readonly #modules: ServerModules;

	constructor(
		server: ViteDevServer,
		kit: Builder['config'],
		options: EdgeOptions,
		{ config, file: wrangler }: DevConfig
	) {
		const ssr = server.environments.ssr as RunnableDevEnvironment;
		const manifest = devManifest(kit, options, config);
		const ownWorker = (): string | undefined => findOwnWorker(options, kit, server.config.root);
		const hooks = (): string | undefined => findModule(kit.files.hooks.universal);
		const load = async (file?: string): Promise<{ default?: unknown }> =>
			file ? ssr.runner.import(file) : {};

		this.#server = server;
		this.#ssr = ssr;
		this.#routes = kit.files.routes;
		this.#modules = new ServerModules(ssr, kit.outDir);
		this.#checks = new DevChecks(ssr, kit, options, wrangler);
		this.#checks.checkOwnWorker();
		this.#host = {
			manifest,
			inUse: new Set(),
			noteDefinition: (frame) => this.#modules.noteDefinition(frame),
			wrapFetch,
			respondBefore: (request) => this.#respondBefore(request),
			respond: (request) => pass(server.middlewares, this.#layers().after, request, manifest.base),
			importHooks: () => load(hooks()),
			importOwnWorker: async () => (await load(ownWorker())).default,
			importDefinitions: (isFound) => this.#importDefinitions(isFound)
		};
		this.inspector = new Inspector({
			appPath: manifest.appPath,
			crons: config.triggers.crons ?? [],
			app: () => this.#inspected(),
			trigger: (request) => this.runtime.fetch(request)
		});
		this.runtime = new DevRuntime({
			config,
			settings: localSettings(options),
			bundle: () => bundle(ssr, { manifest, ownWorker: ownWorker(), hooks: hooks() }),
			onRestart: () => this.#modules.forgetApp(),
			services: {
				[APP_BINDING]: (request) => this.#fetch(request),
				[JOBS_BINDING]: (request) => this.#runJob(request),
				[manifest.assetsBinding]: (request) => this.#fetchAsset(request)
			}
		});
	}

	notice(file: string): void {
		this.#checks.checkOwnWorker();
		this.#modules.forgetFailed();
		if (this.runtime.notice(file)) this.runtime.ready().catch((error) => this.#report(error));
	}

	/** Server code has changed. */
	reload(edited: EnvironmentModuleNode[]): void {
		this.#modules.forgetEdited(edited);
		if (platform.isNeeded) setTimeout(() => this.#renewViewers());
	}

	async #app(): Promise<App> {
		if (platform.isNeeded) await this.runtime.ready();
		const entry: { start(host: Host): App } = await this.#ssr.runner.import(ownModule('worker/dev/app.js'));
		return entry.start(this.#host);
	}

	async #fetch(request: Request): Promise<Response> {
		Object.defineProperty(request, 'cf', { get: () => this.runtime.cf });

		// An error would stop a live query for good, so a GET that a restart cuts off runs again.
		for (;;) {
			if (platform.isNeeded) await this.runtime.ready();
			const answer = this.#app().then((app) => app.fetch(request));
			const response = await (request.method === 'GET' ? this.runtime.unlessRestarted(answer) : answer);
			this.#checks.checkLoaded();
			if (response && request.method === 'GET') this.#reportBypass(request.url).catch(() => {});
			if (response) return response;
			answer.then(discard).catch(() => {});
		}
	}

	async #inspected(): Promise<DevInspector> {
		await this.#app();
		return (await this.#ssr.runner.import(ownModule('worker/dev/inspector.js'))).inspector;
	}

	async #reportBypass(url: string): Promise<void> {
		const isCached = cachedRoutesOf(this.#ssr, this.#routes);
		if (isCached) await (await this.#inspected()).reportBypass(url, isCached);
	}

	#fetchAsset(request: Request): Promise<Response> {
		// The binding ignores the host, and Vite does not.
		const { pathname } = new URL(request.url);
		return pass(
			this.#server.middlewares,
			this.#layers().before,
			new Request(`http://localhost${pathname}`, request)
		);
	}

	async #respondBefore(request: Request): Promise<Response | undefined> {
		const { pathname, search } = new URL(request.url);
		if (isProxied(pathname + search, this.#server.config.server.proxy))
			return fetchFromNetwork(request, { redirect: 'manual' });
		if (request.method !== 'GET' && request.method !== 'HEAD') return undefined;
		const response = await pass(this.#server.middlewares, this.#layers().before, request);
		return response.status === 404 ? void (await discard(response)) : response;
	}

	async #runJob(request: Request): Promise<Response> {
		try {
			return new Response(await (await this.#app()).runJob(await request.text()));
		} catch (error) {
			return new Response(String(error), { status: 500 });
		}
	}

	async #renewViewers(): Promise<void> {
		try {
			if (this.#host.inUse.size > 0) await (await this.#app()).renewViewers();
		} catch (error) {
			this.#report(error);
		}
	}

	/** A helper may define a value for another module, so this climbs from the API through its importers. */
	async #importDefinitions(isFound: () => boolean): Promise<void> {
		const modules = new Set(this.#ssr.moduleGraph.getModuleById(API)?.importers);
		const errors: unknown[] = [];

		for (const { id, importers } of modules) {
			if (!id || !/^[^\0]+\.[cm]?[jt]s$/.test(id)) continue;
			await this.#ssr.runner.import(id).catch((error) => errors.push(error));
			if (isFound()) return;
			for (const importer of importers) modules.add(importer);
		}
		if (errors.length > 0) throw errors[0];
	}

	#layers(): Record<'before' | 'after', Connect.ServerStackItem[]> {
		const { stack } = this.#server.middlewares;
		const index = stack.findIndex(({ handle }) => handle === this.middleware);
		return { before: stack.slice(0, index), after: stack.slice(index + 1) };
	}

	#report(error: unknown): void {
		const thrown = error instanceof Error ? error : new Error(String(error));
		this.#server.config.logger.error(buildErrorMessage(thrown, [thrown.message], false), { timestamp: true });
	}
}

/** Nothing is built, so the steps for files and shared caches never answer. */
export function devManifest(
	{ paths, appDir }: Builder['config'],
	{ origins = [] }: EdgeOptions,
	config: Unstable_Config
): Manifest {
	return {
		isDev: true,
		deployment: randomUUID(),
		base: paths.base,
		appPath: `${paths.base}/${appDir}`,
		assetsBinding: config.assets?.binding ?? 'ASSETS',
		versionBinding: undefined,
		workersCache: false,
		files: [],
		prerendered: [],
		dynamicPrerenders: [],
		sealed: {},
		cachedRoutes: [],
		memos: [],
		reroutes: false,
		origins
	};
}
