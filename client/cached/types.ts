export type StorageKind = 'memory' | 'session' | 'local' | 'indexeddb';

export interface CachedOptions<Value> {
	/** Names the query in storage. Each argument gets an entry of its own under it. */
	key: string;
	storage: StorageKind;
	/**
	 * Seconds for which an entry is used with no request. After that it still shows while it is renewed.
	 * @default 0
	 */
	maxAge?: number;
	/** Passes each new value to the other open tabs. */
	syncTabs?: boolean;
	/** Shown until there is a value, and during server rendering. */
	initial?: Value;
	/** Whose entries these are, such as a user's id. Write it as a getter if it can change. */
	scope?: string;
}

/** Every property is reactive. */
export interface Cached<Value, Empty = undefined> {
	readonly current: Value | Empty;
	/** There is no value yet, and one is on its way. */
	readonly loading: boolean;
	/** There is a value, and a newer one is on its way. */
	readonly refreshing: boolean;
	/** Why the last request failed. */
	readonly error: App.Error | undefined;
	/** When the value arrived. */
	readonly updatedAt: Date | undefined;
	/** Asks the server. It never rejects: a failure sets `error`. */
	refresh(): Promise<void>;
	/** Replaces the value, here and in the query. */
	set(value: Value): void;
	/** Removes the entry, and stays empty until `refresh()`, `set()` or a new argument or scope. */
	clear(): Promise<void>;
}

/** What `cached()` uses of a SvelteKit query. */
export interface Query<Value> {
	readonly current: Value | undefined;
	readonly ready: boolean;
	readonly loading: boolean;
	readonly error: App.Error | undefined;
	refresh(): Promise<void>;
	set(value: Value): void;
}

/** A value in devalue's format, with when it arrived and when it may be thrown away. */
export type Stored = [text: string, at: number, until: number];
