export { serveFromKv } from './serve.ts';
export { prerenderedPaths } from './prerendered-paths.ts';
