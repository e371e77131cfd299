import {
	describe,
	fail,
	succeed,
	type Action,
	type Address,
	type Outcome,
	type Reply,
	type Tab
} from '../../common/calls.ts';
import type { Audience } from '../audience.ts';
import type { Host, RoomStep, Runner, StoredRoom } from '../ports.ts';
import { RecentActions, type StoredRecent } from './recent-actions.ts';
import { StoredValue } from '../stored-value.ts';

const KEY = 'room';

/** A release that knows nothing of `recent` opens the room all the same. */
type Row = StoredRoom & { recent?: StoredRecent };

interface Stepped {
	/** The state as viewers get it. */
	text: string;
	result: string | undefined;
	position: number;
}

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
	#recentActions: RecentActions | undefined;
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
		return current ? succeed(current) : this.#inTurn(() => this.#run(address, { type: 'get' }));
	}

	act(address: Address, action: Action, tab: Tab | undefined): Promise<Outcome<Reply>> {
		return this.#inTurn(
			async () => this.#replay(address, action) ?? toReply(await this.#run(address, action, tab))
		);
	}

	async delete(address: Address, tab: Tab | undefined): Promise<Outcome<Reply>> {
		return toReply(await this.#inTurn(() => this.#run(address, { type: 'delete' }, tab)));
	}

	/** The numbers of a tab's optimistic writes that the state includes. */
	writesOf(tab: string): number[] {
		return this.#recent().writesOf(tab);
	}

	/** Nobody watches any more. */
	rest(): void {
		this.#shown.value = undefined;
	}

	#inTurn<T>(work: () => Promise<T>): Promise<T> {
		const outcome = this.#last.then(work);
		this.#last = outcome.catch(() => {});
		return outcome;
	}

	#recent(): RecentActions {
		const { store, now } = this.#host;
		return (this.#recentActions ??= new RecentActions(store, store.get<Row>(KEY)?.recent, now()));
	}

	/** The answer for an action that must not run, because an earlier try has or may have. */
	#replay(address: Address, { id, action, age }: Action): Outcome<Reply> | undefined {
		const earlier = id === undefined ? undefined : this.#recent().find(id);
		if (earlier?.result !== undefined)
			return succeed({ text: earlier.result, position: this.#audience.position });
		if (earlier) {
			return fail(
				`${describe(address)}.${action}() ran once, but its answer was lost in transit, and its result is not kept: it is over 1 MiB, or the room was deleted.`
			);
		}
		const isUnknown = age !== undefined && this.#recent().mayHaveForgotten(this.#host.now() - age);
		return isUnknown ? { ok: false, failure: { type: 'forgotten' } } : undefined;
	}

	async #run(address: Address, step: RoomStep, tab?: Tab): Promise<Outcome<Stepped>> {
		const { store, now } = this.#host;
		const recent = this.#recent();
		const stored = store.get<Row>(KEY);
		const storedVersion = stored?.version;
		delete stored?.recent;

		const outcome = await this.#runner.room(address, stored ?? structuredClone(this.#shown.value), step);
		if (!outcome.ok) return outcome;
		const { room, text, result } = outcome.value;

		const isKept = step.type === 'act' || (step.type === 'get' && stored !== undefined);
		const save = (record: StoredRecent): void => store.put<Row>(KEY, { ...room, recent: record });
		try {
			if (step.type === 'act' && step.id !== undefined) recent.add(step.id, now(), result!, tab, save);
			else if (isKept && (step.type === 'act' || storedVersion !== room.version)) save(recent.stored);
		} catch (error) {
			return fail(
				`The state of ${describe(address)} could not be stored, and is as it was. ${String(error)}`
			);
		}
		if (!isKept && stored) {
			store.delete(KEY);
			recent.erase(now());
		}
		this.#shown.value = !isKept && this.#audience.isWatched ? room : undefined;

		// The runtime holds back these messages, and the reply, until the write is safe.
		this.#audience.publish(address, text, tab);
		return succeed({ text, result, position: this.#audience.position });
	}
}

function toReply(outcome: Outcome<Stepped>): Outcome<Reply> {
	return outcome.ok ? succeed({ text: outcome.value.result, position: outcome.value.position }) : outcome;
}
