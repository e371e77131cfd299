// The live values that are watched and have tags. The log lists them, so that `revalidate()` wakes no other object.

import type { Store } from '../../core/objects.ts';

export interface Watcher {
	/** Names the value. It is the live values' own business what it holds. */
	address: string;
	subjects: string[];
	/** Differs for each time of being watched, so that the late end of one cannot undo the start of the next. */
	token: string;
}

const PREFIX = 'watcher:';

/** Set in an app with live values. Resolves once each has reloaded. */
export let refreshWatchers: ((watchers: Watcher[]) => Promise<void>) | undefined;

export function useWatchers(refresh: typeof refreshWatchers): void {
	refreshWatchers = refresh;
}

export function enlist(store: Store, watcher: Watcher, isWatching: boolean): void {
	for (const subject of watcher.subjects) {
		const key = prefixOf(subject) + watcher.address;
		if (isWatching) store.put(key, watcher);
		else if (store.get<Watcher>(key)?.token === watcher.token) store.delete(key);
	}
}

export function watchersOf(store: Store, subjects: string[]): Watcher[] {
	const [any] = store.list({ prefix: PREFIX });
	const rows = any
		? subjects.flatMap((subject) => [...store.list<Watcher>({ prefix: prefixOf(subject) })])
		: [];
	return [...new Map(rows.map(([, watcher]) => [watcher.address, watcher])).values()];
}

function prefixOf(subject: string): string {
	return PREFIX + JSON.stringify(subject);
}
