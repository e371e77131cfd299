export { configure, type ConfigureOptions } from './backend/backend.ts';
export { cached } from './cached/cached.svelte.ts';
export { clearCached } from './cached/tabs.ts';
export type { Cached, CachedOptions } from './cached/types.ts';
export { announce } from './live/announce.ts';
export { optimistic } from './live/optimistic.ts';
