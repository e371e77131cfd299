// The numbers of `upload`.

/** More tries outlast a longer fault of KV, and keep a deploy that will fail waiting longer. */
export const MAX_TRIES = 4;
/** KV takes one write a second for each key, so sooner is of no use. */
export const RETRY_MS = 1000;

/** One bulk write. Larger ones start wrangler less often, and lose more when they fail. The API takes 100 MB, in base64. */
export const BATCH_BYTES = 40 * 2 ** 20;
export const BATCH_ITEMS = 5000;

/** One bulk read, just inside KV's limits of 100 keys and 25 MB. */
export const BULK_KEYS = 100;
export const BULK_BYTES = 24e6;

/** Pages in one part of the index. More makes fewer static assets, and a larger read for an isolate's first page. */
export const PAGES_PER_SHARD = 250;

/** Keys that an error names. A longer list would push the advice off the screen. */
export const KEYS_SHOWN = 50;
