// The numbers of live queries in the browser. docs/live-internals.md quotes some of them.

/** The longest back-off. Longer spares a server that is down, and leaves a tab stale for longer once it is back. */
export const LONGEST_WAIT_MS = 30_000;
/** The time over which viewers return after a fault, since it may have hit them all at once. */
export const SPREAD_MS = 3000;
/** When a stream counts as dead: half as long again as the time between SvelteKit's keep-alive comments. */
export const SILENCE_MS = 45_000;
/** The time that a socket has to open. Shorter finds a silent block sooner, and takes a slow line for one. */
export const OPEN_LIMIT_MS = 10_000;
/** How long streams stand in for blocked sockets. They keep a Worker open; trying again costs two reconnects. */
export const BLOCKED_MS = 5 * 60_000;
