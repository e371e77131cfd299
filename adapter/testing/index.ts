/// <reference lib="esnext.disposable" preserve="true" />

import { findLastBuild } from './last-build.ts';
import { checkOptions, type StartAppOptions } from './options.ts';
import { RunningApp } from './running-app.ts';
import { testRun } from './vitest/test-run.ts';

export type { StartAppOptions };

declare global {
	namespace Cloudflare {
		/** `wrangler types` fills it in. */
		interface Env {}
	}
}

export interface TestApp<Env = Cloudflare.Env> extends AsyncDisposable {
	/** The origin for a browser, such as `http://127.0.0.1:50123`. It never changes. */
	readonly url: string;
	/** The Worker's bindings and variables. */
	readonly env: Env;
	/** Sends the app a request. It follows redirects only with `redirect: 'follow'`. */
	fetch(input: string | URL | Request, init?: RequestInit): Promise<Response>;
	/** Runs the Worker's `scheduled` handler to its end, and rejects if that throws. */
	scheduled(cron?: string): Promise<void>;
	/** Takes every Durable Object out of memory. Their sockets stay open. */
	hibernate(): Promise<void>;
	/** Starts workerd again, on the same storage. */
	restart(): Promise<void>;
	/** Starts workerd again, on empty storage with the D1 migrations applied. */
	reset(): Promise<void>;
}

testRun.current?.expectApps();

/**
 * Runs the last build in workerd, on empty storage of its own with the D1 migrations applied.
 *
 * @example
 * await using app = await startApp();
 * const response = await app.fetch('/');
 */
export async function startApp<Env = Cloudflare.Env>(options: StartAppOptions = {}): Promise<TestApp<Env>> {
	checkOptions(options);
	const { config, env, outbound } = options;
	const defaults = config === undefined ? testRun.current?.settings : undefined;
	const settings = {
		configPath: config ?? defaults?.configPath,
		environment: typeof env === 'string' ? env : (defaults?.environment ?? process.env.CLOUDFLARE_ENV),
		envFiles: defaults?.envFiles
	};

	const variables = typeof env === 'object' ? env : undefined;
	const app = new RunningApp(await findLastBuild(settings), settings, { variables, outbound });
	testRun.current?.atEnd(() => app.stop());
	await app.start();

	return {
		url: app.url,
		env: app.env as Env,
		fetch: (input, init) => app.fetch(input, init),
		scheduled: (cron) => app.scheduled(cron),
		hibernate: () => app.hibernate(),
		restart: () => app.restart(),
		reset: () => app.reset(),
		[Symbol.asyncDispose]: () => app.stop()
	};
}
