// All that the object's logic needs from outside. `EdgeLive` supplies the platform; a test can
// supply a fake clock and a scripted order of events.

import type { Watcher } from '../../cache/invalidation/watchers.ts';
import type { Store } from '../../core/objects.ts';
import type { Action, Address, Outcome } from '../common/calls.ts';
import type { Origins } from './origins.ts';

export interface Socket {
	send(message: string): void;
	close(code: number, reason?: string): void;
	serializeAttachment(attachment: unknown): void;
	deserializeAttachment(): unknown;
}

export interface Host {
	/** The deployment whose code the object runs. */
	deployment: string;
	store: Store;
	/** The open sockets that outlived the last instance. */
	sockets: Socket[];
	now(): number;
	/** An unguessable string. */
	token(): string;
	/** Runs `work` after `ms`, unless the result is called first. Keeps the object awake until then. */
	later(ms: number, work: () => void): () => void;
	/** Lets `work` finish after the event that began it. */
	finish(work: Promise<unknown>): void;
	/** When a socket last sent a heartbeat. */
	heardAt(socket: Socket): number | undefined;
	/** Tells the record of `revalidate()` calls whether this value is watched. Rejects when that cannot be reached. */
	enlist(watcher: Watcher, isWatching: boolean): Promise<void>;
	setAlarm(time: number | undefined): void;
	log(message: string): void;
}

/** What the parts of a `Hub` share. */
export interface Context {
	host: Host;
	runner: Runner;
	origins: Origins;
	/** Brings the alarm in line with what has just been stored, so that a reset cannot come between them. */
	updateAlarm(): void;
}

export const ROOM_FORMAT = 1;

/** Users' data. Every later release must open it. */
export interface StoredRoom {
	format: number;
	/** The room's own `version` option. */
	version: number;
	state: unknown;
}

export type RoomStep = { type: 'get' | 'delete' } | Action;

export interface RoomResult {
	room: StoredRoom;
	/** The state as viewers get it. */
	text: string;
	/** What the action returned. */
	result: string | undefined;
	/** The action has an `after`. */
	hasEffect: boolean;
	/** The time of each timer that is set. Missing when a timer threw for a state that was only read. */
	times: [action: string, time: number][] | undefined;
	/** `expireAfter`, in milliseconds. */
	lifetime: number | undefined;
}

export interface Loaded {
	text: string;
	every: number | undefined;
}

/** Runs the app's code. It reports a throw in the outcome. */
export interface Runner {
	load(address: Address, origins?: string[]): Promise<Outcome<Loaded>>;
	/** May change `stored`, so give it a copy. */
	room(address: Address, stored: StoredRoom | undefined, step: RoomStep): Promise<Outcome<RoomResult>>;
	effect(address: Address, action: string, result: string, origins?: string[]): Promise<Outcome<void>>;
	/** The view of the value `text` for each `as`. Nothing when the definition has no `view`. */
	views(
		address: Address,
		text: string,
		viewers: (string | undefined)[]
	): Promise<Outcome<Outcome<string>[] | undefined>>;
	/** What others may see of a status that a tab has sent. */
	status(address: Address, text: string): Promise<Outcome<string>>;
}
