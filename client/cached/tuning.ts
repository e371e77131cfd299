// The numbers of `cached()`.

/** How long an expired entry is kept, to show while it is renewed or the browser is offline. Longer fills the store. */
export const GRACE_MS = 7 * 24 * 60 * 60_000;
/** Some browsers never open IndexedDB. Shorter falls back to memory sooner, also on a device that is only slow. */
export const OPEN_LIMIT_MS = 3000;
