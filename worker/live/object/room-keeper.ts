import type { Address, Outcome } from '../common/calls.ts';
import type { Audience } from './audience.ts';
import type { Host, RoomResult, RoomStep, Runner, StoredRoom } from './ports.ts';
import { StoredValue } from './stored-value.ts';

const KEY = 'room';

/** Runs a room's steps one at a time, and stores what they lead to. */
export class RoomKeeper {
	readonly #host: Host;
	readonly #runner: Runner;
	readonly #audience: Audience;
	/**
	 * Looking at a room stores nothing for good. But `initial` may deal a random hand, and the first
	 * action must find the one that viewers saw, so it is kept while they watch.
	 */
	readonly #shown: StoredValue<StoredRoom>;
	#last: Promise<unknown> = Promise.resolve();

	constructor(host: Host, runner: Runner, audience: Audience) {
		this.#host = host;
		this.#runner = runner;
		this.#audience = audience;
		this.#shown = new StoredValue(host.store, 'shown');
	}

	/** The state that viewers have, or else the stored one. */
	async read(address: Address): Promise<Outcome<{ text: string }>> {
		const { current } = this.#audience;
		return current ? { ok: true, value: current } : this.run(address, { type: 'get' });
	}

	run(address: Address, step: RoomStep): Promise<Outcome<RoomResult>> {
		const outcome = this.#last.then(() => this.#run(address, step));
		this.#last = outcome.catch(() => {});
		return outcome;
	}

	/** Nobody watches any more. */
	rest(): void {
		this.#shown.value = undefined;
	}

	async #run(address: Address, step: RoomStep): Promise<Outcome<RoomResult>> {
		const { store } = this.#host;
		const stored = store.get<StoredRoom>(KEY);
		const storedVersion = stored?.version;

		const outcome = await this.#runner.room(address, stored ?? structuredClone(this.#shown.value), step);
		if (!outcome.ok) return outcome;
		const { room, text } = outcome.value;

		const isKept = step.type === 'act' || (step.type === 'get' && stored !== undefined);
		if (!isKept && stored) store.delete(KEY);
		if (isKept && (step.type === 'act' || storedVersion !== room.version)) store.put(KEY, room);
		this.#shown.value = !isKept && this.#audience.isWatched ? room : undefined;

		// The runtime holds back these messages, and the reply, until the write is safe.
		this.#audience.publish(address, text);
		return outcome;
	}
}
