// What a Worker asks of a live object. Around a deploy the two may run different releases of this
// package, so a change that an older reader would misunderstand needs a new version.

import type { Jurisdiction, LocationHint } from './placement.ts';

/** An object also takes every older version, and does nothing for a newer one. */
export const CALL_VERSION = 2;

export interface Address {
	kind: 'shared' | 'room' | 'presence';
	name: string;
	key: string;
	jurisdiction?: Jurisdiction;
	locationHint?: LocationHint;
}

/** Who watches, as the app has said with `as`. */
export interface Identity {
	id: string;
	/** All of it in devalue's format. For a presence, what its `member` schema made of it. */
	text: string;
}

/** On what conditions the app admitted a viewer. */
export interface Terms {
	/** When the request that admitted it began. A later `disconnect()` voids the admission. */
	since: number;
	/** No value may be sent after this time. */
	until: number;
	/** The Worker is mending a lost socket, and the hooks have not run again. */
	resumed: boolean;
}

/** The browser tab on whose behalf a call is made. */
export interface Tab {
	/** Random, and known to no other tab. */
	id: string;
	/** The tab's number for this write, when it shows it optimistically. */
	write?: number;
}

export interface Action {
	type: 'act';
	action: string;
	args: string;
	/** From version 2. The same for every try, so that the room runs it once. */
	id?: string;
	/** From version 2, on a later try: the milliseconds since the first. */
	age?: number;
	/** From version 2. In the Worker's code this action has an `after`, which an object with older code must keep for later. */
	hasEffect?: boolean;
	/** From version 2. In the Worker's code the room has `timers` or `expireAfter`. */
	hasSchedule?: boolean;
}

export interface Subscription {
	type: 'subscribe';
	terms: Terms;
	/** From version 2. */
	as?: Identity;
	/** From version 2. The Worker's definition has a `view`, which it applies itself unless the reply says `isView`. */
	hasView?: boolean;
	/** From version 2. The tags of a `shared` value, as `revalidate()` spells them. */
	subjects?: string[];
}

export type Operation =
	| { type: 'refresh' | 'delete' }
	/** `hasTags` is from version 2. */
	| { type: 'get'; hasTags?: boolean }
	/** An object of version 1 passes over the `id`, and drops everyone. */
	| { type: 'disconnect'; id?: string }
	| Subscription
	| Action;

/** The Worker holds a viewer's socket to relay its messages to a tab, or for a loop, which takes version 1 of them. */
export type WorkerRole = 'relay' | 'loop';

export interface Call {
	version: number;
	deployment: string;
	address: Address;
	operation: Operation;
	/** From version 2. */
	tab?: Tab;
	/** Those of the app that the caller knows, for loaders and effects. An object that does not know it passes it over. */
	origins?: string[];
}

export interface Reply {
	/** A value or an action's result, in devalue's format. */
	text?: string;
	ticket?: string;
	/** From version 2. Of the value that came with the ticket, or of the first value that includes this write. */
	position?: number;
	/** From version 2. The tab's recent writes that the value includes. */
	writes?: number[];
	/** From version 2. `text` is this viewer's view, and so is all that the ticket leads to. */
	isView?: boolean;
	/** From version 2. A refresh found nobody watching. */
	isUnwatched?: boolean;
}

/** From version 2 it repeats the call's version, which tells it from an older object's refusal. */
export type Answer = Outcome<Reply> & { version?: number };

/** Something thrown, as plain data. RPC would refuse a class instance and lose an error's type. */
export type Failure =
	| { type: 'http'; status: number; body: string }
	| { type: 'redirect'; status: number; location: string }
	| { type: 'invalid'; issues: string }
	| { type: 'thrown'; name: string; message: string; stack?: string; encoded?: string }
	/** The viewer must pass the app again. */
	| { type: 'readmit' }
	/** From version 2. The room no longer knows whether an earlier try of this action ran. */
	| { type: 'forgotten' }
	/** From version 2. What `view` threw, which trying again would not mend. */
	| { type: 'view'; cause: Failure };

export type Outcome<T> = { ok: true; value: T } | { ok: false; failure: Failure };

export function succeed<T>(value: T): Outcome<T> {
	return { ok: true, value };
}

export function fail(message: string): Outcome<never> {
	return { ok: false, failure: { type: 'thrown', name: 'Error', message } };
}

export function failWithStatus(status: number, message: string): Outcome<never> {
	return { ok: false, failure: { type: 'http', status, body: JSON.stringify({ status, message }) } };
}

/** For the log. */
export function explain(failure: Failure): string {
	return failure.type === 'thrown' ? (failure.stack ?? failure.message) : JSON.stringify(failure);
}

/** For messages, like `shared('cards')('main')`. */
export function describe({ kind, name, key }: Address): string {
	return `${kind}(${JSON.stringify(name)})(${JSON.stringify(key)})`;
}
