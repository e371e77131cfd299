import type { Visit } from './context.ts';
import type { Tier } from './entries.ts';

/** The place of an entry that all data centres share. `lifetime` is in milliseconds. */
export type GlobalTier = (id: string, lifetime: number, visit: Visit) => Tier;

/** Set with `kv: { cache: true }`. */
export let globalTier: GlobalTier | undefined;

export function useGlobalTier(given: GlobalTier): void {
	globalTier = given;
}
