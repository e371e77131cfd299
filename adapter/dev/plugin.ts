import type { Builder } from '@sveltejs/kit';
import { dirname, join, resolve } from 'node:path';
import { styleText } from 'node:util';
import type { Plugin, ViteDevServer } from 'vite';
import type { Unstable_Config } from 'wrangler';
import type { EdgeOptions } from '../options.ts';
import { ownModule, PACKAGE } from '../package.ts';
import { installGlobals } from './globals/install.ts';
import { middleware, routeUpgrades } from './http.ts';
import { lazyCaches } from './miniflare/bindings.ts';
import { defineGlobal } from './miniflare/globals.ts';
import { localSettings } from './miniflare/local-worker.ts';
import { DevSession } from './session.ts';
import { exposeVariables, isSettingsFile, readDevConfig, type DevConfig } from './settings.ts';
import { platform } from './stand-ins/platform.ts';

/** Miniflare's own URLs, which fire an event. */
const TRIGGERS = ['/cdn-cgi/local/scheduled', '/cdn-cgi/local/email'];

const STARTER = `${ownModule('adapter/dev/stand-ins/workers-when-ready.js')}?cloudflare:workers`;

/** `vite dev`: bindings, objects and the Worker's request path around SvelteKit's dev server. */
export function dev(kit: Builder['config'], options: EdgeOptions): Plugin {
	const settings = localSettings(options);
	let wrangler: DevConfig;
	/** A server that restarts sets up the new one before it closes the old. */
	const sessions: DevSession[] = [];

	return {
		name: `${PACKAGE}:dev`,
		apply: (_, { command, isPreview }) => command === 'serve' && !isPreview,

		async config({ root = '.' }, { mode }) {
			wrangler = await readDevConfig(settings, resolve(root));
			await exposeVariables(wrangler.config, settings, mode, resolve(root, kit.env.dir));
		},

		configureServer(server) {
			installGlobals();
			const session = new DevSession(server, kit, options, wrangler);
			const { runtime } = session;
			sessions.push(session);
			platform.provider = runtime;
			defineGlobal(
				'caches',
				lazyCaches(() => runtime.ready())
			);

			watch(server, wrangler.config, session);
			printAddress(server, session.inspector.path);
			routeUpgrades(server, server.config.server.proxy);
			for (const path of TRIGGERS)
				server.middlewares.use(
					path,
					middleware((request) => runtime.fetch(request))
				);
			return () => server.middlewares.use(session.middleware);
		},

		hotUpdate: {
			// Other plugins may add modules, such as those with an `import.meta.glob` that matches a new file.
			order: 'post',
			handler({ file, modules }) {
				if (this.environment.name !== 'ssr') return;
				// They may also leave some out.
				const edited = [...modules, ...(this.environment.moduleGraph.getModulesByFile(file) ?? [])];
				if (edited.length > 0) sessions.at(-1)?.reload(edited);
			}
		},

		async closeServer() {
			const session = sessions.shift();
			if (platform.provider === session?.runtime) platform.provider = undefined;
			session?.inspector.stop();
			await session?.runtime.stop();
		},

		// Live values and `request.cf` need Miniflare as much as a binding does.
		transform: {
			filter: { id: /\.[cm]?[jt]s$/ },
			handler(code, id) {
				if (this.environment.name !== 'ssr') return;
				// A unit test has no request of Miniflare's.
				const isTest = this.environment.config.plugins.some(isOfVitest);
				const readsCf =
					!isTest && /\bcf\b/.test(code) && !id.includes('/node_modules/') && !id.startsWith(ownModule(''));
				if (!readsCf && id !== ownModule('worker/server.js')) return;
				return { code: `${code}\nimport ${JSON.stringify(STARTER)};`, map: null };
			}
		}
	};
}

function isOfVitest({ name }: Plugin): boolean {
	return name.startsWith('vitest');
}

function watch(server: ViteDevServer, config: Unstable_Config, session: DevSession): void {
	const { configPath } = config;
	// They may lie above Vite's root.
	if (configPath) server.watcher.add([configPath, join(dirname(configPath), '.dev.vars')]);

	server.watcher.on('all', (_, file) => {
		if (isSettingsFile(file, config, server.config.root)) void server.restart();
		else session.notice(file);
	});
}

/** Adds a line to those that Vite prints at the start. */
function printAddress(server: ViteDevServer, path: string): void {
	const { printUrls } = server;
	server.printUrls = () => {
		printUrls();
		const url = server.resolvedUrls?.local[0] ?? server.resolvedUrls?.network[0];
		if (!url) return;
		const [arrow, label] = [styleText('green', '➜'), styleText('bold', 'Inspector')];
		server.config.logger.info(`  ${arrow}  ${label}: ${styleText('cyan', new URL(path, url).href)}`);
	};
}
