import type { Server } from '@sveltejs/kit';
import { env } from 'cloudflare:workers';
import type { Manifest } from '../../protocol/build.ts';
import type { Validity } from '../cache/fill.ts';
import { once } from './once.ts';
import type { Place } from './request-url.ts';
import { read } from '../kit/read.ts';
import { outsideRequest } from './scope.ts';

/** One step of the request path. It answers, or leaves the request to the next step. */
export type Step = (request: Request, url: Place) => Promise<Response> | undefined;

/** What the generated entry hands over. */
export interface Build {
	manifest: Manifest;
	server: Server;
	/** Imports `hooks.server`, in an app that has it. */
	serverHooks?(): Promise<{ init?(): unknown }>;
	/** Only in an app that defines live values. */
	live?: { serveSocket: Step; serveLiveQuery: Step };
	/** Only with the `kv` option. */
	serveFromKv?(request: Request, url: Place): Promise<Response | undefined>;
	/** Only in an app with `config.isr`. */
	serveCachedPage?: Step;
	/** Only in an app that calls `revalidate()`. */
	validityOf?(origin: string, subjects: () => string[]): Promise<Validity | undefined>;
}

/** The running app. A live binding, set once as the Worker's entry loads. */
export let app: Build;

let started = false;

export function install(build: Build): void {
	app = build;
}

export function binding<T>(name: string): T {
	return Reflect.get(env, name) as T;
}

/** Identifies the running code and, where the platform tells us its version, its settings too. */
export function deployment(): string {
	const { deployment: build, versionBinding } = app.manifest;
	// The build may run in an environment that lacks the binding.
	const version = versionBinding && binding<WorkerVersionMetadata | undefined>(versionBinding)?.id;
	return version ? `${build}.${version}` : build;
}

/** Starts SvelteKit and runs the app's `init` hook, inside the first event that needs it. */
export const ready: () => Promise<void> = once("The app's init hook", async (lastFault) => {
	await outsideRequest(() =>
		lastFault ? initAgain(lastFault) : app.server.init({ env: env as Record<string, string>, read })
	);
	started = true;
});

/** SvelteKit keeps the promise of its `init`, also a rejected one. By then it has done all but the hook. */
async function initAgain(lastFault: Error): Promise<void> {
	const hooks = await app.serverHooks?.();
	if (!hooks?.init) throw lastFault;
	await hooks.init();
}

/** Hands a request to SvelteKit. */
export function render(request: Request, getClientAddress?: () => string): Promise<Response> {
	if (!started) return ready().then(() => render(request, getClientAddress));
	return app.server.respond(request, { getClientAddress: getClientAddress ?? addressOf(request) });
}

function addressOf(request: Request): () => string {
	return () => request.headers.get('cf-connecting-ip') ?? '';
}
