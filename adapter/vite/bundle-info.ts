/** A server chunk that may define live values or memos. */
export interface DefiningChunk {
	/** Relative to the server's output directory. */
	chunk: string;
	/** The app's modules in it that use our `/server` API, directly or through others. */
	sources: string[];
}

/** An import from outside the bundle, which loading a remote module leads to. */
export interface RemoteImport {
	/** SvelteKit's hash of the remote module. */
	hash: string;
	/** The chunk that holds the remote module. */
	chunk: string;
	specifier: string;
	importer: string;
	/** Some module imports it for its effects alone. */
	isBare: boolean;
}

/** What the Vite plugins learn while bundling, for the steps that follow. */
export interface BundleInfo {
	root: string;
	/** The environment variables that the app is built with. */
	env: Record<string, string>;
	/** Each comes after those that it imports. Empty when the app has neither. */
	definingChunks: DefiningChunk[];
	hasLiveValues?: boolean;
	hasPresence?: boolean;
	/** A module that calls `revalidate()`, if any does. */
	revalidator?: string;
	/** Some code may change the headers of a request. */
	editsHeaders?: boolean;
	/** The user's Worker module. */
	ownWorker?: { path: string; exports: string[] };
	/** The built files that only server code imports, for `read()`. */
	filesForRead: string[];
	remoteImports: RemoteImport[];
}

export function emptyBundleInfo(): BundleInfo {
	return { root: process.cwd(), env: {}, definingChunks: [], filesForRead: [], remoteImports: [] };
}

/** The chunks that we add to the server's output, by the module that each starts from. */
export const CHUNKS = {
	entry: 'edge/entry.js',
	live: 'edge/live.js',
	presence: 'edge/presence.js',
	pages: 'edge/pages.js',
	kv: 'edge/kv.js',
	ownWorker: 'edge/own-worker.js'
};
