// What `upload` and the build write, and the Worker reads. See docs/kv.md.

/** Starts every key of ours. */
export const PREFIX = 'sveltekit-edge:1:';

export const KEYS = {
	/** + the digest of a prerendered file's content. */
	page: `${PREFIX}page:`,
	/** + the digest of an immutable file's path, which itself holds a hash of the content. */
	file: `${PREFIX}file:`,
	/** + a build's id. Lists the keys that the build needs. */
	build: `${PREFIX}build:`,
	/** + a build's id. Written by the Worker when it finds that it has taken over. */
	seen: `${PREFIX}seen:`,
	/** The id of the build that took over last. */
	running: `${PREFIX}running`
};

/** Starts the key of a cached page, result or memo. `upload` lists only `PREFIX`, and so never meets one. */
export const CACHE_PREFIX = 'sveltekit-edge-cache:1:';

/** A digest is this many hexadecimal digits of a SHA-256. */
export const DIGEST_LENGTH = 32;

/** Content, and the type to serve it with. */
export interface StoredFile {
	digest: string;
	type: string;
}

export interface DeployMarker {
	at: number;
}

/**
 * A part of the index of the pages in KV, which is deployed with the static assets. A key is the
 * digest of a page's `stem`, so that the index names no page.
 */
export type Shard = Record<string, IndexedPage>;

export interface IndexedPage extends StoredFile {
	/** What follows the stem in the file's name: `.html`, `/index.html` or nothing. */
	ending: string;
}

/** What all spellings of a page's path share, such as `/a` for `/a/`, `/a.html` and `/a/index.html`. */
export function stem(path: string): string {
	return path.replace(/(\/index(\.html)?|\.html|\/)$/, '');
}

export function shardPath(appPath: string, digest: string, shards: number): string {
	return `${appPath}/edge/pages/${Number.parseInt(digest.slice(0, 8), 16) % shards}.json`;
}

/** A `matched` route is prerendered, and has a matcher that its pattern knows nothing of. */
export type RouteKind = 'rendered' | 'prerendered' | 'matched';

/** Whether the route of `path`, given without `paths.base`, is prerendered. Nothing, when a matcher would decide. */
export function guessPrerendered(path: string, routes: [RegExp, RouteKind][]): boolean | undefined {
	const page = path.replace(/(\/|(?<=\.html))__data\.json$/, '') || '/';
	const kinds = routes.filter(([pattern]) => pattern.test(page)).map(([, kind]) => kind);
	if (kinds[0] === 'matched') return kinds.includes('rendered') ? undefined : true;
	return kinds[0] === 'prerendered';
}
