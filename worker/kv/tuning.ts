// The numbers of serving files and cached entries from KV.

/** Parts of the page index that an isolate keeps, which is about 10 MB. Fewer costs reads of static assets. */
export const MAX_SHARDS = 200;
/** The `retry-after` of a page that KV lacks. KV remembers a missing key for as long, so sooner is of no use. */
export const RETRY_SECONDS = 60;
/** How often an isolate checks that KV names its build as the running one. Each check is a billed read; a rollback is noted no sooner. */
export const MARKER_CHECK_MS = 60 * 60_000;

// `kv: { cache: true }`

/** How long KV keeps an entry past its expiry, to be served while it is renewed. Longer spares more waits, and keeps for longer what could not be deleted. */
export const STALE_SECONDS = 3600;
/** How long KV keeps any entry, and so what is left of an old deployment. Shorter makes those that never expire render again. */
export const LONGEST_TTL_SECONDS = 30 * 86_400;
/** The calls that one request may make for cached entries. Cloudflare allows 1,000, and the app needs some too. */
export const CACHE_KV_CALLS = 400;
/** The least time between two warnings of an isolate. Over its quota, every write fails. */
export const FAULT_LOG_MS = 60_000;
