/** What the build tells the threads in which SvelteKit analyses and prerenders the app. */
export interface Settings {
	serverDirectory: string;
	/** `vars` of the chosen environment. */
	vars: Record<string, unknown>;
	/** wrangler's type of each binding, by name. */
	bindings: Record<string, string>;
	/** Only the names. */
	secrets: string[];
	/** Whether any bundled module but ours imports `cloudflare:workers`. */
	importsEnv: boolean;
}

/** The environment variable that holds the path of the settings. */
export const SETTINGS_PATH = 'SVELTEKIT_ADAPTER_EDGE_PRERENDER';

/** The global through which rewritten modules reach `probes.ts`. */
export const PROBES = '__edge_probes';
