import type { Jurisdiction, LocationHint } from '../common/placement.ts';

/** Who watches. */
export interface Viewer {
	id: string;
}

export interface WatchOptions<As = Viewer> {
	/** Who watches, for `view`, `disconnect(id)` and presence. Plain data with a string `id`, at most 2 KiB. */
	as?: As;
	/**
	 * Seconds after which a viewer must pass the hooks and the query function again before it is
	 * sent another value. `Infinity` turns that off.
	 * @default 3600
	 */
	reauthorize?: number;
}

/** What every live value can do. */
export interface LiveHandle<Value, View = Value, As = Viewer> {
	/**
	 * The current value, then each change. Return it from `query.live` to connect the browser
	 * straight to the object, or loop over it. With `view`, it yields that viewer's views.
	 */
	watch<Given extends As = As>(options?: WatchOptions<Given>): AsyncIterable<View>;
	/** The whole current value, whatever `view` says. */
	get(): Promise<Value>;
	/** Drops every viewer, or only the one whose `as` has this id. Each reconnects through the hooks and the query function. */
	disconnect(id?: string): Promise<void>;
}

export interface SharedHandle<Value, View = Value, As = Viewer> extends LiveHandle<Value, View, As> {
	/** Resolves once a load that began after this call has been sent. With no viewers, loads nothing. */
	refresh(): Promise<void>;
}

/** Each is a value, or a function of the key. */
export interface PlacementOptions {
	/**
	 * Where Cloudflare must run and store the object. It is part of a room's identity, like its name: in
	 * another jurisdiction the same key is another room, which starts empty. Local runs ignore it.
	 */
	jurisdiction?: Jurisdiction | ((key: string) => Jurisdiction | undefined);
	/** Where Cloudflare should create the object. It has no effect on one that exists. */
	locationHint?: LocationHint | ((key: string) => LocationHint | undefined);
}

type NotAsync<View> = unknown extends View
	? unknown
	: [Extract<View, PromiseLike<unknown>>] extends [never]
		? unknown
		: 'A view must be synchronous. Pass what it needs in `as`.';

export interface ViewOptions<Value, View, As> {
	/** What a viewer gets in place of the value. `viewer` is the `as` of their `watch()`, if it had one. */
	view?: ((value: Value, viewer: As | undefined) => View) & NoInfer<NotAsync<View>>;
}

export interface SharedOptions<Key = string> extends PlacementOptions {
	/** Reload every so many seconds while someone watches. */
	every?: number;
	/** `revalidate()` of one of these refreshes the value while it is watched. A list, or a function of the key. */
	tags?: readonly string[] | ((key: Key) => readonly string[]);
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

/** Only an action that needs no arguments can have a timer. */
type Timers<State, Actions> = {
	[Name in keyof Actions]?: Actions[Name] extends (state: never) => unknown
		? (state: State) => Date | number | null | undefined
		: "A timer's action gets no arguments.";
};

type Effects<Actions> = {
	[Name in keyof Actions]?: (
		result: Actions[Name] extends (...args: never[]) => infer Result ? Result : never,
		key: string
	) => unknown;
};

export interface RoomOptions<State, Actions, View = State, As = Viewer>
	extends ViewOptions<NoInfer<State>, View, As>, PlacementOptions {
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
	/** For an action, when to run it, as a `Date` or epoch milliseconds, or `null` for never. Worked out after each action. */
	timers?: NoInfer<Timers<State, Actions>>;
	/** For an action, work to do once it is stored. It runs at least once, so make it safe to repeat. */
	after?: Effects<NoInfer<Actions>>;
	/** Erases a room that has had no action and no viewer for so many seconds. */
	expireAfter?: number;
}

export type RoomHandle<State, Actions, View = State, As = Viewer> = LiveHandle<State, View, As> & {
	/** Erases the stored state. Viewers get `initial`. */
	delete(): Promise<void>;
} & {
	[Name in keyof Actions]: Actions[Name] extends (state: never, ...args: infer Args) => infer Result
		? (...args: Args) => Promise<Result>
		: never;
};
