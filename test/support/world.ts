// A live object with no runtime: a clock, storage and sockets that move only when a test says so.

import { parse, stringify } from 'devalue';
import { CALL_VERSION } from '../../worker/live/common/calls.ts';
import { runViews } from '../../worker/live/common/run-views.ts';
import { Hub } from '../../worker/live/object/hub.ts';
import { Presence } from '../../worker/live/object/presence/presence.ts';
import { runRoom } from '../../worker/live/object/room/run-room.ts';

const CODEC = { encode: (value) => stringify(value), decode: parse };
const FAILED = { ok: false, failure: { type: 'thrown', name: 'Error', message: 'failed' } };

/** Beside its list of writes, a value has text: none, some that stays, or so much that viewers must send receipts. */
const PADDING = {
	small: () => '',
	patched: () => 'stays '.repeat(50),
	heavy: (list) => String.fromCharCode(97 + (list.length % 26)).repeat(140_000)
};

/** Lets every promise that can settle do so. */
export const quiet = () => new Promise(setImmediate);

export class World {
	now = 1000;
	alarm;
	deployment = 0;
	storage = new Map();
	sockets = new Set();
	/** What a load that began now would give. It only grows. */
	database = [];
	/** App code that has begun and not yet finished. */
	running = [];
	/** The result of each effect that has begun, and of each that has succeeded. */
	effects = { begun: [], done: [] };
	/** Rejects each call that the present instance has not answered. */
	#calls = new Set();
	#hub;
	#tokens = 0;
	#timers = new Set();

	/** `room` adds to the definition of a room, or replaces parts of it. */
	constructor(kind, { every, size = 'small', view, room } = {}) {
		Object.assign(this, { view, room });
		this.valueWith = (list) => ({ list, padding: PADDING[size](list) });
		this.address = { kind, name: 'value', key: '' };
		this.every = every;
	}

	get isIdle() {
		return this.running.length === 0 && this.#calls.size === 0 && this.#timers.size === 0;
	}

	/** Every write so far. */
	get list() {
		return this.address.kind === 'room' ? (this.storage.get('room')?.state.list ?? []) : this.database;
	}

	/** Any event wakes the object. */
	get hub() {
		return (this.#hub ??= new Hub(this.#host(), this.#runner(), Presence));
	}

	/** Resolves with the outcome, or with nothing when a reset cuts the call off. */
	call(operation, { tab, version = CALL_VERSION, from = this.deployment } = {}) {
		const call = { version, deployment: String(from), address: this.address, operation, tab };
		return this.#track(this.hub.call(call));
	}

	join(ticket, receive, role) {
		let attachment;
		const socket = {
			send: receive,
			close: () => this.sockets.delete(socket),
			serializeAttachment: (value) => (attachment = structuredClone(value)),
			deserializeAttachment: () => structuredClone(attachment)
		};
		if (!this.hub.join(ticket, () => this.sockets.add(socket) && socket, role)) return undefined;
		this.#track(this.hub.catchUp());
		return socket;
	}

	pass(ms) {
		this.now += ms;
		// Also those that a timer sets, if they are due.
		for (const timer of this.#timers) if (timer.at <= this.now && this.#timers.delete(timer)) timer.work();
		if (!(this.alarm <= this.now)) return;
		const time = this.alarm;
		this.alarm = undefined;
		// The platform runs an alarm again when a reset interrupts it.
		this.#track(this.hub.alarm().then(() => true)).then((done) => done || (this.alarm ??= time));
	}

	hibernate() {
		if (!this.isIdle) return;
		this.now++;
		this.#hub = undefined;
	}

	reset() {
		this.now++;
		this.#timers.clear();
		this.#hub = undefined;
		this.running = [];
		this.sockets.clear();
		for (const cut of this.#calls) cut();
		this.#calls.clear();
	}

	/** Sockets sleep through a deploy only if the object is idle. */
	deploy() {
		if (this.isIdle) this.hibernate();
		else this.reset();
		this.deployment++;
	}

	#track(work) {
		const { promise, resolve, reject } = Promise.withResolvers();
		this.#calls.add(resolve);
		work.finally(() => this.#calls.delete(resolve)).then(resolve, reject);
		return promise;
	}

	#host() {
		const { storage } = this;
		return {
			deployment: String(this.deployment),
			sockets: [...this.sockets],
			now: () => this.now,
			token: () => `token-${++this.#tokens}`,
			later: (ms, work) => {
				const timer = { at: this.now + ms, work };
				this.#timers.add(timer);
				return () => this.#timers.delete(timer);
			},
			finish: (work) => this.#track(work),
			heardAt: (socket) => socket.heardAt,
			enlist: (watcher, isWatching) => this.enlist(watcher, isWatching),
			setAlarm: (time) => (this.alarm = time),
			log() {},
			store: {
				get: (key) => structuredClone(storage.get(key)),
				put: (key, value) => storage.set(key, structuredClone(value)),
				delete: (key) => storage.delete(key),
				list: ({ prefix }) => structuredClone([...storage].filter(([key]) => key.startsWith(prefix)))
			}
		};
	}

	#runner() {
		const begin = (value) =>
			new Promise((resolve) => this.running.push((ok) => resolve(ok ? { ok, value } : FAILED)));
		const add = (state, id) => Object.assign(state, this.valueWith([...state.list, id])).list.length;
		const room = {
			kind: 'room',
			version: 1,
			initial: () => this.valueWith([]),
			actions: { add },
			...this.room
		};
		return {
			load: () => begin({ text: stringify(this.valueWith(this.database)), every: this.every }),
			room(address, stored, step) {
				try {
					return begin(runRoom(room, address, stored, step, CODEC));
				} catch {
					return begin().then(() => FAILED);
				}
			},
			views: (address, text, viewers) =>
				begin(this.view && runViews(this.view, address, text, viewers, CODEC)),
			status: (_, text) => begin(text),
			effect: async (_, __, result) => {
				this.effects.begun.push(parse(result));
				const outcome = await begin();
				if (outcome.ok) this.effects.done.push(parse(result));
				return outcome;
			}
		};
	}
}
