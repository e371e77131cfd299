// The numbers of the shared caches. docs/caching.md quotes some of them.

/** The largest answer that is stored. A fill holds all of it, and an isolate has 128 MB for all its requests. */
export const MAX_ENTRY_BYTES = 16 * 2 ** 20;
/** How long the Cache API may keep an entry. Expiry is judged when one is read, so this only bounds what is left of old deployments. */
export const ENTRY_SECONDS = 365 * 86_400;
/** Paths whose route an isolate remembers. More costs memory; fewer, passes through the router. */
export const MAX_REMEMBERED_ROUTES = 1000;
/** Distinct reasons for a bypass that an isolate logs. An error's text can vary without end. */
export const MAX_LOGGED_BYPASSES = 1000;
/** The tags that an entry may inherit from memos, which travel in one header. Past it, any `revalidate()` drops the entry. */
export const MAX_INHERITED_CHARACTERS = 12_000;
/** Entries that an isolate knows to be withdrawn, whatever KV says. One that it forgets is served once more. */
export const MAX_WITHDRAWN = 200;

// Memos

/** The Cache API calls that the memos of one request may make. The Free plan allows 50, which `fetch` and all else share. */
export const MEMO_CACHE_CALLS = 24;
/** The results that an isolate keeps, of its 128 MB. More spares more reads. */
export const MEMORY_BYTES = 16 * 2 ** 20;
/** A larger result would push too many others out. */
export const MEMORY_ENTRY_BYTES = 2 ** 20;
/** About what the objects around a result take. */
export const MEMORY_OVERHEAD_BYTES = 600;
/** The arguments of one call, as a key. Each call writes, compares and may hash all of it. */
export const MEMO_KEY_CHARACTERS = 64 * 1024;

// Invalidation

/** How old the object's answer may be when it is used: the bound that `revalidate()` promises. Lower costs more requests. */
export const ANSWER_MAX_AGE_MS = 5000;
/** The age at which the next answer is asked for. Later costs fewer requests, and leaves a distant object less time before hits wait. */
export const ANSWER_RENEW_AT_MS = 4250;
/** A request that finds the answer this old plans its renewal. Lower helps sparser traffic, and wastes more requests. */
export const ANSWER_PLAN_AT_MS = 2000;
/** How long an isolate goes without checking the Cache API for a newer answer. `revalidate()` waits as long. */
export const CACHE_CHECK_MS = 100;
/** Those checks in one request, which count towards its Cache API calls. After them it checks only when the answer has run out. */
export const CHECKS_PER_REQUEST = 6;
/** How long the object may take. Longer makes hits wait in an outage; shorter gives up on one that is only far away. */
export const ASK_LIMIT_MS = 2000;
/** The waits between checks for another isolate's answer. Each check counts towards a request's Cache API calls. */
export const FOLLOW_WAITS_MS = [25, 50, 100, 200, 400];
/** Time for a rival claim to land. Shorter elects two more often; a request that must wait for the answer waits this much more. */
export const ELECTION_MS = 15;
/** Hosts that an isolate tells of a `revalidate()` at once. Each costs the call up to four Cache API calls. */
export const MAX_HOSTS = 20;
/** Invalidated tags and paths that each answer lists. An entry older than all of them costs a request of its own. */
export const MAX_RECENT_SUBJECTS = 100;
