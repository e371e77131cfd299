// Tells the log and the diagnostics channel what the caches have done.

import type { Cached } from '../../protocol/diagnostics.ts';
import { listened } from '../core/diagnostics.ts';
import { MAX_LOGGED_BYPASSES } from './tuning.ts';

export const NOT_IN_DEV = 'nothing is cached under `vite dev`';

const explained = new Set<string>();

export function report(cached: Cached, status: 'hit' | 'stale' | 'miss' | 'bypass', reason?: string): void {
	listened()?.publish({ type: 'cache', ...cached, status, reason });
}

/** Also logs each reason once. It names a route or function, never a URL, so the log stays short. */
export function reportBypass(cached: Cached, reason: string): void {
	report(cached, 'bypass', reason);
	const message = `${describe(cached)} was not cached, because ${reason}.`;
	if (explained.has(message) || explained.size >= MAX_LOGGED_BYPASSES) return;
	explained.add(message);
	console.warn(message);
}

function describe({ kind, name }: Cached): string {
	if (kind === 'memo') return `memo(${JSON.stringify(name)})`;
	return kind === 'route' ? `The route ${name}` : `prerender() function ${name}`;
}
