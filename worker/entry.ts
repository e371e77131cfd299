import type { App } from './core/app.ts';
import { handle, install, type Features } from './handler.ts';
import { ownOriginFetch } from './request/own-origin.ts';
import { withOwnWorker } from './request/own-worker.ts';

/** Called once by the generated entry. Returns the Worker's default export. */
export function start(build: App & Features, ownWorker?: unknown): unknown {
	install(build);
	globalThis.fetch = ownOriginFetch(handle, globalThis.fetch);
	return withOwnWorker((request) => handle(request), ownWorker);
}
