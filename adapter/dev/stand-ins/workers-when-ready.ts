// `cloudflare:workers`, once Miniflare runs: bindings are read synchronously, so the import itself waits.

import { platform } from './platform.ts';

export * from './workers.ts';

platform.isNeeded = true;
// Node would remember a failed import for good. Reading a binding throws the error instead.
await platform.provider?.ready().catch(() => {});
