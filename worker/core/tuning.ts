// The numbers of the request path itself. Each feature has a file like this one.

/** How long the runtime keeps work alive whose visitor has left. Not ours to choose: after it, a promise may never settle. */
export const WAIT_UNTIL_MS = 30_000;
/** How long a write's request is held open after its visitor has left. At the limit above, the runtime logs a warning. */
export const WRITE_GRACE_MS = WAIT_UNTIL_MS - 1000;
/** The same for a live query, so that its generator's `finally` can do I/O. Longer keeps more dead requests in memory. */
export const CLEAN_UP_MS = 5000;

/** The longest back-off of a failing `init` hook. Longer spares a database that is down; shorter brings the app back sooner. */
export const INIT_LONGEST_WAIT_MS = 10_000;

/** Nested fetches of the app's own origin and their redirects, together. Higher lets a loop burn more CPU before it ends. */
export const MAX_FETCH_DEPTH = 10;

/** How long a browser may keep a preflight's answer, and so a removed origin's. Chromium allows no more. */
export const PREFLIGHT_SECONDS = 7200;

/** A live value's key, or a tag. Each is stored and sent whole, so longer ones cost on every call. */
export const KEY_BYTES = 1024;
