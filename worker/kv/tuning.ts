// The numbers of serving files from KV.

/** Parts of the page index that an isolate keeps, which is about 10 MB. Fewer costs reads of static assets. */
export const MAX_SHARDS = 200;
/** The `retry-after` of a page that KV lacks. KV remembers a missing key for as long, so sooner is of no use. */
export const RETRY_SECONDS = 60;
/** How often an isolate checks that KV names its build as the running one. Each check is a billed read; a rollback is noted no sooner. */
export const MARKER_CHECK_MS = 60 * 60_000;
