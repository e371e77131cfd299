// What the Worker publishes on `node:diagnostics_channel`. Users subscribe to it, so members are only ever added.

export const CHANNEL = 'sveltekit-adapter-edge';

/** Names a live value. */
export interface AboutValue {
	kind: 'shared' | 'room' | 'presence';
	name: string;
	key: string;
}

/** Of one run of the app's code in a live object. */
interface Run extends AboutValue {
	/** On Cloudflare the clock moves only during I/O. */
	milliseconds: number;
	/** Set when it threw. */
	error?: string;
}

/** What is cached. `name` is the id of a route, or the name of a function. */
export interface Cached {
	kind: 'route' | 'prerender' | 'memo';
	name: string;
}

/** A message on the channel `sveltekit-adapter-edge` of `node:diagnostics_channel`. */
export type EdgeEvent =
	/** A `shared` loader has run, or a room was read from storage. */
	| ({ type: 'load' } & Run)
	/** A room's action has run, by a call or by its timer, or the `after` of one. `delete()` counts as an action. */
	| ({ type: 'action' | 'effect'; action: string } & Run)
	/** The app has admitted a viewer. `viewer` is the `id` of its `as`. */
	| ({ type: 'subscribe'; viewer: string | undefined } & AboutValue)
	| ({ type: 'cache'; status: 'hit' | 'stale' | 'miss' | 'bypass'; reason: string | undefined } & Cached)
	| { type: 'revalidate'; tags: string[]; paths: string[] };
