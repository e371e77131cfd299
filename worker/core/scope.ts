import { AsyncLocalStorage } from 'node:async_hooks';

/** What code anywhere below a request may need to know about it. */
export interface Scope {
	request: Request;
	origin: string;
	/** When the request arrived, which is before any hook judged it. */
	startedAt: number;
	/** How many in-process fetches lie between this request and the visitor's. */
	depth: number;
	/** The request that has fetched this one in process. */
	outer?: Scope;
	/** A loop over `watch()` in this request has been given a change. */
	followsChanges?: boolean;
	/** The app's `reroute` is running with the global `fetch`, in place of one that takes relative URLs. */
	isMatching?: boolean;
	/** Runs each function that the app gave to `query.live`, in a request that subscribes to one. */
	runLiveFunction?(fn: () => unknown): unknown;
}

export const scope = new AsyncLocalStorage<Scope>();

/**
 * Runs a function with every `AsyncLocalStorage` empty: ours, SvelteKit's and the app's.
 * Work that many visitors share starts here, so that nothing of the first one can shape it.
 */
export const outsideRequest: <T>(work: () => T) => T = AsyncLocalStorage.snapshot();

/** Set below a live value's loader, which must see the data as it is, and never a cached result. */
export const inLoader = /* @__PURE__ */ new AsyncLocalStorage<true>();
