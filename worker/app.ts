import type { Server } from '@sveltejs/kit';
import { env, waitUntil } from 'cloudflare:workers';
import type { Manifest } from '../protocol/build.ts';
import type { Validity } from './cache/fill.ts';
import { within } from './deadline.ts';
import type { Place } from './place.ts';
import { read } from './read.ts';
import { outsideRequest } from './scope.ts';

/** One step of the request path. It answers, or leaves the request to the next step. */
export type Step = (request: Request, url: Place) => Promise<Response> | undefined;

/** What the generated entry hands over. */
export interface Build {
	manifest: Manifest;
	server: Server;
	/** Only in an app that defines live values. */
	live?: { serveSocket: Step; serveLiveQuery: Step };
	/** Only with the `kv` option. */
	serveFromKv?(request: Request, url: Place): Promise<Response | undefined>;
	/** Only in an app with `config.isr`. */
	serveCachedPage?: Step;
	/** Only in an app that calls `revalidate()`. */
	validityOf?(origin: string, subjects: () => string[]): Promise<Validity | undefined>;
}

const INIT_LIMIT_MS = 30_000;

/** The running app. A live binding, set once as the Worker's entry loads. */
export let app: Build;

let starting: Promise<void> | undefined;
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
	return versionBinding ? `${build}.${binding<WorkerVersionMetadata>(versionBinding).id}` : build;
}

/** Starts SvelteKit and runs the app's `init` hook, once, inside the first event that needs it. */
export async function ready(): Promise<void> {
	if (started) return;
	if (!starting) {
		starting = outsideRequest(() => app.server.init({ env: env as Record<string, string>, read }));
		// Other requests wait on this one's I/O, so it must outlive a visitor who leaves.
		waitUntil(starting.catch(() => {}));
	}
	await within(starting, INIT_LIMIT_MS, "The app's init hook did not finish within 30 s.");
	started = true;
}

/** Hands a request to SvelteKit. */
export function render(request: Request, getClientAddress?: () => string): Promise<Response> {
	if (!started) return ready().then(() => render(request, getClientAddress));
	return app.server.respond(request, { getClientAddress: getClientAddress ?? addressOf(request) });
}

function addressOf(request: Request): () => string {
	return () => request.headers.get('cf-connecting-ip') ?? '';
}
