// The numbers of live queries in the browser. docs/live.md and docs/live-internals.md quote some of them.

// How long a query stays connected with nothing using it. Longer spares a page that comes back its loading state.
/** After a read from outside a component, which gives no sign of being the last. */
export const AFTER_READ_MS = 8000;
/** After its last component or loop, on a socket. */
export const SOCKET_LINGER_MS = 5000;
/** The same on a stream, which holds a Worker and, over HTTP/1.1, one of six connections. Also for a presence, whose others wait. */
export const STREAM_LINGER_MS = 1000;

/** How long a write waits for the tab to show it. Longer keeps the promise on a slower line, and holds the command up as long. */
export const OWN_WRITE_MS = 2000;
/** How long a value is held back that may include an optimistic write. Longer counts fewer twice, and delays others' changes. */
export const HOLD_MS = 2000;
/** The bytes of a form in which its optimistic changes are looked for. Files come after them. */
export const FORM_HEAD_BYTES = 2 ** 21;

/** The longest back-off. Longer spares a server that is down, and leaves a tab stale for longer once it is back. */
export const LONGEST_WAIT_MS = 30_000;
/** The time over which viewers return after a fault, since it may have hit them all at once. */
export const SPREAD_MS = 3000;
/** How long a connection outlasts the start of the next, so that the object keeps its value. Both count towards the browser's limits. */
export const HANDOVER_MS = 5000;
/** When a stream counts as dead: half as long again as the time between SvelteKit's keep-alive comments. */
export const SILENCE_MS = 45_000;
/** The time that a socket has to open. Shorter finds a silent block sooner, and takes a slow line for one. */
export const OPEN_LIMIT_MS = 10_000;
/** How long streams stand in for blocked sockets. They keep a Worker open; trying again costs two reconnects. */
export const BLOCKED_MS = 5 * 60_000;

/** The least time between two statuses without a socket. Each is a request to the Worker and to the object. */
export const POST_INTERVAL_MS = 250;
/** When such a request counts as lost, so that the next can go. */
export const POST_LIMIT_MS = 10_000;

// Past its own limits a browser queues connections without a word.
/** Chromium opens 255 sockets. */
export const MAX_CONNECTIONS = 250;
export const HTTP1_STREAMS = 6;
/** What Cloudflare allows on one connection. */
export const HTTP2_STREAMS = 100;
/** Tries before a query past those limits fails. They must outlast `SOCKET_LINGER_MS`, after which the last page has let go. */
export const FULL_RETRIES = 5;
