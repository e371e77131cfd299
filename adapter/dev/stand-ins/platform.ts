// Where the stand-ins for `cloudflare:*` find Miniflare. Only a process that runs `vite dev` or a test has one.

export interface Bindings {
	env: Record<string, unknown>;
	exports: Record<string, unknown>;
}

export interface Provider {
	/** Starts Miniflare, or brings it up to date. */
	ready(): Promise<unknown>;
	/** Throws why, when Miniflare is not running. */
	readonly bindings: Bindings;
}

interface Platform {
	provider?: Provider;
	/** The app has asked for Miniflare. Node imports a module once, so it will not ask again after a restart. */
	isNeeded: boolean;
}

const KEY = Symbol.for('sveltekit-adapter-edge.platform');

/** On the global object, because Vite evaluates copies of this module for the app. */
export const platform: Platform = ((globalThis as Record<symbol, Platform>)[KEY] ??= { isNeeded: false });
