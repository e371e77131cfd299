// Under `vite dev` the app runs in Node, and Durable Objects and bindings in Miniflare.

import type { Manifest } from './build.ts';
import type { AboutValue } from './diagnostics.ts';
import type { ValueCommand, ValueReport } from './inspector.ts';

/** Starts the name of every binding that we add to Miniflare. */
export const DEV_PREFIX = '__EDGE_';
/** A service binding that answers with the app. */
export const APP_BINDING = `${DEV_PREFIX}APP`;
/** A service binding that runs loaders, actions and handlers in Node. */
export const JOBS_BINDING = `${DEV_PREFIX}JOBS`;

/** What the live object's class also does under `vite dev`. */
export interface ServiceRelay {
	callService(binding: string, method: string, args: unknown[]): unknown;
}

/** What Vite's server does for `worker/dev`. Each runtime supplies its own `Request` and `Response` types. */
export interface DevHost<Request, Response, Fetch> {
	manifest: Manifest;
	/** SvelteKit's answer. */
	respond(request: Request): Promise<Response>;
	/** What Vite answers itself, such as a static file. */
	respondBefore(request: Request): Promise<Response | undefined>;
	/** Replaces the global `fetch`, and with it the last such wrapper. */
	wrapFetch(wrap: (network: Fetch) => Fetch): void;
	importHooks(): Promise<object>;
	/** The default export of the user's Worker module. */
	importOwnWorker(): Promise<unknown>;
	/** Imports the modules that may define live values, until `isFound`. */
	importDefinitions(isFound: () => boolean): Promise<void>;
	/** The live values that may have viewers, as JSON. It outlives the modules, which each edit replaces. */
	inUse: Set<string>;
	/** Tells that a module has defined a live value or a memo, at this stack frame. */
	noteDefinition(frame: string): void;
}

export interface DevApp<Request, Response> {
	fetch(request: Request): Promise<Response>;
	/** Answers a message that came through `JOBS_BINDING`. */
	runJob(message: string): Promise<string>;
	/** Sends viewers back through the code as it is now. */
	renewViewers(): Promise<void>;
}

/** What `worker/dev/inspector.ts` does for the inspector's page. */
export interface DevInspector {
	inspect(value: AboutValue): Promise<ValueReport<unknown>>;
	run(command: ValueCommand): Promise<void>;
	/** Publishes that the page at `url` was not cached, if `isCached` says that its route would be. */
	reportBypass(url: string, isCached: (route: string) => boolean): Promise<void>;
}
