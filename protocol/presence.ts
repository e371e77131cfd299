// What presence adds to the messages of protocol/live.ts. See docs/live-internals.md.

/** Starts the id of a presence. */
export const PRESENCE_ID_PREFIX = 'p';

/** From the object: it takes statuses on this connection. On a stream, the path to post them to follows. */
export const PRESENT = '+';
/** From the object: why a status was dropped, for the sender's console. */
export const NOTICE = '!';
/** From the tab: the milliseconds since it announced the status, a space, and the status in devalue's format. */
export const STATUS = 's';

/** A status, serialised. Each is sent on to every member. */
export const STATUS_BYTES = 1024;
/** The least time between two statuses on a socket. The object closes one that sends many more. */
export const STATUS_INTERVAL_MS = 50;

export const STATUS_TOO_LARGE = `it is over the limit of ${STATUS_BYTES / 1024} KiB. Keep larger data in a room.`;
