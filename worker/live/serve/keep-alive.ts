/** A comment, which every reader of an event stream passes over. */
export const KEEP_ALIVE = ':\n\n';

/** Resolves with nothing if `next` takes longer than `ms`. */
export function unlessIdle<T>(next: Promise<T>, ms: number | undefined): Promise<T | void> {
	if (ms === undefined) return next;
	const idle = Promise.withResolvers<void>();
	const timer = setTimeout(() => idle.resolve(), ms);
	return Promise.race([next, idle.promise]).finally(() => clearTimeout(timer));
}
