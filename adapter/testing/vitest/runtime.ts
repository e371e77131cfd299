import type { Miniflare } from 'miniflare';
import { deserialize } from 'node:v8';
import { APP_BINDING, JOBS_BINDING, type DevApp, type DevHost } from '../../../protocol/dev.ts';
import { installGlobals } from '../../dev/globals/install.ts';
import { DevRuntime } from '../../dev/miniflare/dev-runtime.ts';
import { defineGlobal } from '../../dev/miniflare/globals.ts';
import type { Bindings, Provider } from '../../dev/stand-ins/platform.ts';
import { ownModule } from '../../package.ts';
import { isolated } from '../isolation.ts';
import { applyMigrations } from '../migrations.ts';
import type { Plan } from './plan.ts';

type Host = DevHost<Request, Response, typeof fetch>;
type App = DevApp<Request, Response>;

/** Imports a file as the test would, with its mocks. */
export type Load = <Module>(file: string) => Promise<Module>;

/** The Miniflare of one test file. As under `vite dev`, it calls back for loaders, actions and handlers. */
export class TestRuntime implements Provider {
	readonly #load: Load;
	#start: Promise<{ instance: Miniflare; host: Host }> | undefined;
	#runtime: DevRuntime | undefined;
	#app: App | undefined;
	#failure: unknown;

	constructor(load: Load) {
		this.#load = load;
	}

	get isUsed(): boolean {
		return !!this.#start;
	}

	get bindings(): Bindings {
		if (this.#failure) throw this.#failure;
		if (this.#runtime) return this.#runtime.bindings;
		throw new Error("Miniflare has not started. Import 'cloudflare:workers' in this test file.");
	}

	async ready(): Promise<Miniflare> {
		try {
			const { instance, host } = await (this.#start ??= this.#startOnce());
			// Each time, because `vi.resetModules()` gives the test new copies of our modules too.
			const entry = await this.#load<{ start(host: Host): App }>(ownModule('worker/dev/test-app.js'));
			this.#app = entry.start(host);
			return instance;
		} catch (error) {
			this.#failure ??= error;
			throw error;
		}
	}

	async stop(): Promise<void> {
		await this.#start?.catch(() => {});
		this.#failure = new Error(
			'A binding was used after its test file had ended. Await all work in the test.'
		);
		await this.#runtime?.stop();
	}

	async #startOnce(): Promise<{ instance: Miniflare; host: Host }> {
		const { packed } = await this.#load<{ packed: string }>(ownModule('adapter/testing/vitest/plan-slot.js'));
		const plan: Plan = deserialize(Buffer.from(packed, 'base64'));

		installGlobalsButFetch();
		this.#runtime = new DevRuntime({
			config: plan.config,
			settings: isolated(plan.settings),
			bundle: async () => plan.bundle,
			services: {
				[JOBS_BINDING]: (request) => this.#runJob(request),
				[APP_BINDING]: refuse,
				[plan.manifest.assetsBinding]: refuse
			}
		});
		const instance = await this.#runtime.ready();
		await applyMigrations(instance, plan.config);
		return { instance, host: hostOf(plan, this.#load) };
	}

	async #runJob(request: Request): Promise<Response> {
		try {
			return new Response(await this.#app!.runJob(await request.text()));
		} catch (error) {
			return new Response(String(error), { status: 500 });
		}
	}
}

/** The test may have mocked `fetch`, and must find its mock there. */
function installGlobalsButFetch(): void {
	const own = fetch;
	installGlobals();
	defineGlobal('fetch', own);
}

function hostOf({ manifest, hooks, ownWorker, definers }: Plan, load: Load): Host {
	return {
		// Unlike under `vite dev`, memos keep their results.
		manifest: { ...manifest, isDev: false },
		inUse: new Set(),
		respond: refuse,
		respondBefore: refuse,
		// A test has no origin of its own, and no edits to follow.
		wrapFetch() {},
		noteDefinition() {},
		importHooks: async () => (hooks ? load<object>(hooks) : {}),
		importOwnWorker: async () => ownWorker && (await load<{ default?: unknown }>(ownWorker)).default,
		// The user's own Durable Object may call a live value that the test has not imported.
		async importDefinitions(isFound) {
			const errors: unknown[] = [];
			for (const file of definers) {
				await load(file).catch((error) => errors.push(error));
				if (isFound()) return;
			}
			if (errors.length > 0) throw errors[0];
		}
	};
}

async function refuse({ url }: Request): Promise<Response> {
	return new Response(
		`${url} was requested in a unit test, where the app serves no pages or files. Use startApp() from sveltekit-adapter-edge/testing.`,
		{ status: 501 }
	);
}
