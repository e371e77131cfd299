type Switch = { enabled?: unknown } | null;

/** The top level of a wrangler file, or a part that overrides it. wrangler validates only the one in use. */
interface Section {
	cache?: Switch;
	/** How `cache` is spelt in what wrangler uploads. */
	cache_options?: Switch;
	exports?: Record<string, unknown>;
	env?: Record<string, unknown>;
	previews?: unknown;
	unsafe?: { metadata?: unknown };
}

/**
 * Whether a wrangler file switches Workers Cache on anywhere. Every entry of `exports` counts, because any of
 * them may pass a request to the app.
 */
export function usesWorkersCache(section: unknown): boolean {
	if (!section) return false;
	const { cache, cache_options, exports, env, previews, unsafe } = section as Section;
	const parts = [...Object.values(exports ?? {}), ...Object.values(env ?? {}), previews, unsafe?.metadata];
	return Boolean(cache?.enabled || cache_options?.enabled) || parts.some(usesWorkersCache);
}
