import type { Miniflare } from 'miniflare';
import { isDeepStrictEqual } from 'node:util';
import type { GetPlatformProxyOptions, Unstable_Config } from 'wrangler';
import { posix } from '../../package.ts';
import { checkExports } from '../../wrangler/check.ts';
import type { Bindings, Provider } from '../stand-ins/platform.ts';
import { bindingsOf } from './bindings.ts';
import type { Bundle } from './bundle.ts';
import { asService } from './convert.ts';
import { allowSockets } from './globals.ts';
import { LocalWorker } from './local-worker.ts';

export interface Setup {
	config: Unstable_Config;
	settings: GetPlatformProxyOptions;
	bundle(): Promise<Bundle>;
	/** Called before Miniflare starts again, after it has run or failed. */
	onRestart?(): void;
	/** Service bindings that Node answers. */
	services: Record<string, (request: Request) => Promise<Response>>;
}

interface Running {
	instance: Miniflare;
	bundle: Bundle;
	bindings: Bindings;
	cf: object;
}

/** The Miniflare of `vite dev`. It starts when first asked for, and again when the code in it changes. */
export class DevRuntime implements Provider {
	readonly #setup: Setup;
	readonly #worker: LocalWorker;
	/** Each is called when Miniflare restarts. */
	readonly #interrupts = new Set<() => void>();
	readonly #proxies: Record<string, unknown> = {};
	#update: Promise<Miniflare> | undefined;
	#running: Running | undefined;
	#failure: unknown;
	#isStale = true;
	/** An update that has not begun yet will see all edits until then, so one is enough. */
	#isQueued = false;
	#isStopped = false;

	constructor(setup: Setup) {
		this.#setup = setup;
		this.#worker = new LocalWorker(setup.settings);
	}

	get bindings(): Bindings {
		if (this.#running) return this.#running.bindings;
		throw (
			this.#failure ?? new Error("Miniflare has not started. Import 'cloudflare:workers' in this module.")
		);
	}

	get cf(): object | undefined {
		return this.#running?.cf;
	}

	ready(): Promise<Miniflare> {
		if (this.#isStale && !this.#isQueued) {
			this.#isQueued = true;
			const next = (): Promise<Miniflare> => {
				this.#isStale = this.#isQueued = false;
				return this.#bringUpToDate();
			};
			this.#update = this.#update?.then(next, next) ?? next();
		}
		return this.#update!;
	}

	async fetch(request: Request): Promise<Response> {
		await this.ready();
		return this.#worker.fetch(request);
	}

	/** Resolves with nothing if Miniflare restarts first, which breaks the bindings that `work` holds. */
	async unlessRestarted<T>(work: Promise<T>): Promise<T | void> {
		const { promise, resolve } = Promise.withResolvers<void>();
		this.#interrupts.add(resolve);
		try {
			return await Promise.race([work, promise]);
		} finally {
			this.#interrupts.delete(resolve);
		}
	}

	/** Notes an edit, and says whether Miniflare must now catch up with it. */
	notice(file: string): boolean {
		if (!this.#update) return false;
		return (this.#isStale ||= !this.#running || this.#running.bundle.files.has(posix(file)));
	}

	async stop(): Promise<void> {
		this.#isStopped = true;
		await this.#update?.catch(() => {});
		await this.#worker.stop();
	}

	async #bringUpToDate(): Promise<Miniflare> {
		try {
			const bundle = await this.#setup.bundle();
			if (this.#isStopped) throw new Error('The dev server has stopped.');
			const before = this.#running;
			if (before && isDeepStrictEqual(before.bundle.modules, bundle.modules)) {
				before.bundle = bundle;
				return before.instance;
			}

			checkExports(this.#setup.config, bundle.exports);
			if (before) for (const interrupt of this.#interrupts) interrupt();
			if (before || this.#failure) this.#setup.onRestart?.();
			this.#running = undefined;
			this.#running = await this.#start(bundle);
			return this.#running.instance;
		} catch (error) {
			this.#failure = error;
			this.#isStale = true;
			if (!this.#running) await this.#worker.stop();
			throw error;
		}
	}

	async #start(bundle: Bundle): Promise<Running> {
		const { config, services } = this.#setup;
		const bound = Object.entries(services).map(([name, answer]) => [name, asService(answer)]);
		allowSockets();

		// Static files come from Vite, and the build's may not exist.
		const instance = await this.#worker.run(
			{ ...config, assets: undefined },
			bundle.modules,
			Object.fromEntries(bound)
		);
		return {
			instance,
			bundle,
			bindings: await bindingsOf(instance, this.#proxies, bundle.exports),
			cf: await instance.getCf()
		};
	}
}
