import type { Miniflare } from 'miniflare';
import type { GetPlatformProxyOptions } from 'wrangler';
import { LocalWorker, logWith } from '../dev/miniflare/local-worker.ts';
import { present } from '../dev/miniflare/present.ts';
import { shown } from '../problem.ts';
import { declaredClasses } from '../wrangler/classes.ts';
import { isolated } from './isolation.ts';
import { uploadPages } from './kv-pages.ts';
import type { Build } from './last-build.ts';
import { applyMigrations } from './migrations.ts';
import type { Json, StartAppOptions } from './options.ts';
import { outboundService, send } from './requests.ts';

interface Changes {
	variables: Record<string, Json> | undefined;
	outbound: StartAppOptions['outbound'];
}

/** One build in one Miniflare, behind what `startApp()` returns. */
export class RunningApp {
	url = '';
	readonly env: Record<string, unknown> = {};

	readonly #build: Build;
	readonly #worker: LocalWorker;
	#running: Miniflare | undefined;
	/** Miniflare's own proxies, which each start replaces. Those in `env` follow them. */
	#proxies: Record<string, unknown> = {};
	/** The last start or stop. Each waits for the one before, and requests wait for all. */
	#change: Promise<unknown> = Promise.resolve();

	constructor(build: Build, settings: GetPlatformProxyOptions, { variables, outbound }: Changes) {
		this.#build = build;
		this.#worker = new LocalWorker(
			isolated(settings, (usual) => ({
				shared: {
					port: Number(URL.parse(this.url)?.port ?? 0),
					handleStructuredLogs: logWith(build.mapStacks)
				},
				worker: {
					bindings: { ...usual, ...variables },
					outboundService: outbound && outboundService(outbound)
				}
			}))
		);
	}

	start(): Promise<void> {
		return this.#inTurn(() => this.#run({ isEmpty: true }));
	}

	restart(): Promise<void> {
		return this.#inTurn(async () => {
			this.#current();
			await this.#run({ isEmpty: false });
		});
	}

	reset(): Promise<void> {
		return this.#inTurn(async () => {
			this.#current();
			await this.#worker.stop();
			await this.#run({ isEmpty: true });
		});
	}

	stop(): Promise<void> {
		return this.#inTurn(() => this.#stop());
	}

	async fetch(input: string | URL | Request, init?: RequestInit): Promise<Response> {
		await this.#change;
		return send(this.#current(), this.url, input, init);
	}

	async scheduled(cron?: string): Promise<void> {
		if (cron !== undefined && typeof cron !== 'string')
			throw new TypeError("scheduled() takes a cron expression, such as '0 3 * * *'.");
		const { config, path } = this.#build.wrangler;
		const query = new URLSearchParams({ cron: cron ?? config.triggers.crons?.[0] ?? '' });

		const response = await this.fetch(`/cdn-cgi/local/scheduled?${query}`);
		const outcome = await response.text();
		if (response.ok) return;
		throw new Error(
			`The scheduled() handler of the Worker in ${shown(path)} failed for "${query.get('cron')}": ${outcome}. Check that the default export of src/worker.ts has one, and see the log for what it threw.`
		);
	}

	async hibernate(): Promise<void> {
		await this.#change;
		const instance = this.#current();
		const { config } = this.#build.wrangler;

		for (const name of declaredClasses(config).keys()) {
			const evict = (id: string): Promise<void> =>
				instance
					.unsafeEvictDurableObject(config.name!, name, { id, webSockets: 'hibernate' })
					.catch(unlessAsleep);
			await Promise.all((await instance.listDurableObjectIds(name)).map(evict));
		}
	}

	#current(): Miniflare {
		if (this.#running) return this.#running;
		throw new Error(
			'This app has stopped, as it does when the block of its `await using` ends. Await all work inside that block, or call startApp() again.'
		);
	}

	#inTurn(work: () => Promise<void>): Promise<void> {
		const done = this.#change.then(work);
		this.#change = done.catch(() => {});
		return done;
	}

	async #run({ isEmpty }: { isEmpty: boolean }): Promise<void> {
		const { wrangler, modules } = this.#build;
		try {
			const instance = await this.#worker.run(wrangler.config, modules);
			this.url = (await instance.ready).origin;
			if (isEmpty) {
				await applyMigrations(instance, wrangler.config);
				await uploadPages(instance, wrangler);
			}
			this.#proxies = await instance.getBindings();
			for (const name of Object.keys(this.#proxies)) this.env[name] ??= present(() => this.#proxies[name]);
			this.#running = instance;
		} catch (error) {
			await this.#stop();
			throw error;
		}
	}

	#stop(): Promise<void> {
		this.#running = undefined;
		return this.#worker.stop();
	}
}

/** Miniflare lists every object that has storage, and workerd refuses to evict one that is not in memory. */
function unlessAsleep(error: Error): void {
	if (!error.message.includes('not currently running')) throw error;
}
