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
import type { Context, Host, RoomStep, StoredRoom } from '../ports.ts';
import { StoredValue } from '../stored-value.ts';
import { Effects } from './effects.ts';
import { RecentActions, type StoredRecent } from './recent-actions.ts';
import { Schedule } from './schedule.ts';
import type { Timer } from './timers.ts';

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
	readonly #context: Context;
	readonly #audience: Audience;
	readonly #onExpired: () => void;
	readonly #schedule: Schedule;
	readonly #effects: Effects;
	/**
	 * Looking at a room stores nothing for good. But `initial` may deal a random hand, and the first
	 * action must find the one that viewers saw, so it is kept while they watch.
	 */
	readonly #shown: StoredValue<StoredRoom>;
	#recentActions: RecentActions | undefined;
	#last: Promise<unknown> = Promise.resolve();

	constructor(context: Context, audience: Audience, onExpired: () => void) {
		const { host } = context;
		this.#host = host;
		this.#context = context;
		this.#audience = audience;
		this.#onExpired = onExpired;
		this.#schedule = new Schedule(context, (address, step, timer) =>
			this.#run(address, step, undefined, timer)
		);
		this.#effects = new Effects(context);
		this.#shown = new StoredValue(host.store, 'shown');
	}

	get dueAt(): number {
		return Math.min(this.#schedule.dueAt, this.#effects.dueAt);
	}

	get hasEffects(): boolean {
		return this.#effects.size > 0;
	}

	/** The state that viewers have, or else the stored one. */
	async read(address: Address): Promise<Outcome<{ text: string }>> {
		const { current } = this.#audience;
		return current ? succeed(current) : this.#inTurn(() => this.#run(address, { type: 'get' }));
	}

	/** `deployment` is the caller's. */
	act(address: Address, action: Action, tab: Tab | undefined, deployment: string): Promise<Outcome<Reply>> {
		return this.#inTurn(async () => {
			await this.#schedule.before(address, action);
			const outcome = this.#replay(address, action) ?? toReply(await this.#run(address, action, tab));
			if (outcome.ok) this.#schedule.after(address, action, deployment);
			return outcome;
		});
	}

	async delete(address: Address, tab: Tab | undefined): Promise<Outcome<Reply>> {
		return toReply(await this.#inTurn(() => this.#run(address, { type: 'delete' }, tab)));
	}

	/** The numbers of a tab's optimistic writes that the state includes. */
	writesOf(tab: string): number[] {
		return this.#recent().writesOf(tab);
	}

	/** Runs whatever has fallen due. */
	async catchUp(): Promise<void> {
		this.#effects.startDue();
		if (await this.#inTurn(() => this.#schedule.catchUp())) this.#onExpired();
	}

	setWatched(isWatched: boolean): void {
		this.#schedule.setWatched(isWatched);
		if (!isWatched) this.#shown.value = undefined;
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

	async #run(address: Address, step: RoomStep, tab?: Tab, timer?: Timer): Promise<Outcome<Stepped>> {
		const { store, now } = this.#host;
		const recent = this.#recent();
		const stored = store.get<Row>(KEY);
		const storedVersion = stored?.version;
		delete stored?.recent;

		const outcome = await this.#context.runner.room(
			address,
			stored ?? structuredClone(this.#shown.value),
			step
		);
		if (!outcome.ok) return outcome;
		const { room, text, result, hasEffect } = outcome.value;
		const effect = hasEffect && step.type === 'act' ? step.action : undefined;
		const refusal = effect && this.#effects.refusal;
		if (refusal) return fail(`${describe(address)}.${effect}() did not run: ${refusal}`);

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

		this.#schedule.follow(address, step, isKept ? outcome.value : undefined, timer);
		this.#schedule.setWatched(this.#audience.isWatched);
		if (effect !== undefined) this.#effects.add(address, effect, result!);
		this.#context.updateAlarm();

		// The runtime holds back these messages, and the reply, until the write is safe.
		this.#audience.publish(address, text, tab);
		return succeed({ text, result, position: this.#audience.position });
	}
}

function toReply(outcome: Outcome<Stepped>): Outcome<Reply> {
	return outcome.ok ? succeed({ text: outcome.value.result, position: outcome.value.position }) : outcome;
}
