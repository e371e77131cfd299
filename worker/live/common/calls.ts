// What a Worker asks of a live object. Around a deploy the two may run different releases of this
// package, so a change that an older reader would misunderstand needs a new version.

export const CALL_VERSION = 1;

export interface Address {
	kind: 'shared' | 'room';
	name: string;
	key: string;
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

export type Operation =
	| { type: 'get' | 'refresh' | 'disconnect' | 'delete' }
	| { type: 'subscribe'; terms: Terms }
	| { type: 'act'; action: string; args: string };

export interface Call {
	version: number;
	deployment: string;
	address: Address;
	operation: Operation;
}

export interface Reply {
	/** A value or an action's result, in devalue's format. */
	text?: string;
	ticket?: string;
}

/** Something thrown, as plain data. RPC would refuse a class instance and lose an error's type. */
export type Failure =
	| { type: 'http'; status: number; body: string }
	| { type: 'redirect'; status: number; location: string }
	| { type: 'invalid'; issues: string }
	| { type: 'thrown'; name: string; message: string; stack?: string; encoded?: string }
	/** The viewer must pass the app again. */
	| { type: 'readmit' };

export type Outcome<T> = { ok: true; value: T } | { ok: false; failure: Failure };

export function succeed<T>(value: T): Outcome<T> {
	return { ok: true, value };
}

export function fail(message: string): Outcome<never> {
	return { ok: false, failure: { type: 'thrown', name: 'Error', message } };
}

/** For messages, like `shared('cards')('main')`. */
export function describe({ kind, name, key }: Address): string {
	return `${kind}(${JSON.stringify(name)})(${JSON.stringify(key)})`;
}
