import type * as Package from 'miniflare';
import { createRequire } from 'node:module';

let loaded: typeof Package | undefined;

/** The Miniflare that wrangler uses, so that both run one workerd on the same local data. */
export function miniflare(): typeof Package {
	const wrangler = createRequire(import.meta.url).resolve('wrangler');
	return (loaded ??= createRequire(wrangler)('miniflare') as typeof Package);
}
