export interface WatchOptions {
	/**
	 * Seconds after which a viewer must pass the hooks and the query function again before it is
	 * sent another value. `Infinity` turns that off.
	 * @default 3600
	 */
	reauthorize?: number;
}

/** What every live value can do. */
export interface LiveHandle<Value> {
	/**
	 * The current value, then each change. Return it from `query.live` to connect the browser
	 * straight to the object, or loop over it to filter values for each viewer.
	 */
	watch(options?: WatchOptions): AsyncIterable<Value>;
	/** The current value. */
	get(): Promise<Value>;
	/** Drops every viewer. Each reconnects through the hooks and the query function. */
	disconnect(): Promise<void>;
}

export interface SharedHandle<Value> extends LiveHandle<Value> {
	/** Resolves once a load that began after this call has been sent. With no viewers, loads nothing. */
	refresh(): Promise<void>;
}

export interface SharedOptions {
	/** Reload every so many seconds while someone watches. */
	every?: number;
}

/** Names that a handle needs for itself. With a `then`, awaiting the handle would run the action. */
export type ReservedName = keyof SharedHandle<unknown> | 'delete' | 'then';

export type RoomActions<State> = Record<string, (state: State, ...args: never[]) => unknown>;

/** Gives each async action a type that no function has, and that reads as the reason in the compiler's message. */
type Synchronous<Actions> = {
	[Name in keyof Actions]: Actions[Name] extends (...args: never[]) => infer Result
		? unknown extends Result
			? unknown
			: [Extract<Result, PromiseLike<unknown>>] extends [never]
				? unknown
				: 'An action must be synchronous. Await things before you call it.'
		: unknown;
};

export interface RoomOptions<State, Actions> {
	/** The state of a room that has none stored. An object, since actions change it in place. */
	initial: (key: string) => State;
	/** Synchronous functions. Each changes a copy of the state, which is stored if it returns. */
	actions: Actions &
		RoomActions<NoInfer<State>> &
		NoInfer<Synchronous<Actions>> & { [Name in ReservedName]?: never };
	/**
	 * Raise this when the state's shape changes, and handle the older shapes in `migrate`.
	 * @default 1
	 */
	version?: number;
	/** Given state that was stored under the older version `from`, returns it in today's shape. */
	migrate?(state: unknown, from: number): NoInfer<State>;
}

export type RoomHandle<State, Actions> = LiveHandle<State> & {
	/** Erases the stored state. Viewers get `initial`. */
	delete(): Promise<void>;
} & {
	[Name in keyof Actions]: Actions[Name] extends (state: never, ...args: infer Args) => infer Result
		? (...args: Args) => Promise<Result>
		: never;
};
