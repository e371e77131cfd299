export { serveFromKv } from './serve.ts';
export { prerenderedPaths } from './prerendered-paths.ts';
export { kvTier } from './cache-tier.ts';
