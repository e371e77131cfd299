import { describe, explain, succeed, type Action, type Address, type Outcome } from '../../common/calls.ts';
import { CODE_UPDATE_MS } from '../../common/tuning.ts';
import type { Context, Host, RoomResult, RoomStep } from '../ports.ts';
import { StoredValue } from '../stored-value.ts';
import { Expiry } from './expiry.ts';
import { Timers, type Timer } from './timers.ts';

/** Runs one step of the room and stores what it leads to, which includes a call of `follow`. */
type Run = (address: Address, step: RoomStep, timer?: Timer) => Promise<Outcome<unknown>>;

/** An empty list in devalue's format. */
const NO_ARGUMENTS = '[[]]';
const READ: RoomStep = { type: 'get' };

/** What a room does by itself as time passes: its timers and its expiry. Call its async methods in the room's turn. */
export class Schedule {
	readonly #host: Host;
	readonly #run: Run;
	readonly #timers: Timers;
	readonly #expiry: Expiry;
	/** Set after an action from another deployment, whose timers may come with code that has yet to arrive. */
	readonly #recheck: StoredValue<{ address: Address; at: number }>;
	/** Such an action has come, and the object has not slept since, which would bring new code. */
	#mayBeOutdated = false;
	/** This instance has seen what its code makes of the stored state. */
	#hasFollowed = false;

	constructor({ host, origins }: Context, run: Run) {
		this.#host = host;
		this.#run = run;
		this.#timers = new Timers(host, origins);
		this.#expiry = new Expiry(host);
		this.#recheck = new StoredValue(host.store, 'reschedule');
	}

	get dueAt(): number {
		return Math.min(this.#timers.dueAt, this.#expiry.dueAt, this.#recheck.value?.at ?? Infinity);
	}

	/** Follows a step. `stored` is its result, unless the room is not stored. `ran` is the timer whose action it was. */
	follow(address: Address, step: RoomStep, stored: RoomResult | undefined, ran: Timer | undefined): void {
		this.#hasFollowed = true;
		this.#expiry.set(address, stored?.lifetime, step.type === 'act');
		if (!stored) {
			this.#timers.clear();
			this.#recheck.value = undefined;
		} else if (stored.times && (step.type === 'act' || !this.#timers.areCurrent)) {
			// Not on every read, or a timer that counts from `Date.now()` would never be due.
			this.#timers.set(address, stored.times, ran);
		}
	}

	setWatched(isWatched: boolean): void {
		this.#expiry.setWatched(isWatched);
	}

	/** An alarm may be late, or a deploy have added a timer, and a bid must not slip in after the auction's end. */
	async before(address: Address, { hasSchedule }: Action): Promise<void> {
		if (hasSchedule && !this.#hasFollowed && !this.#timers.areCurrent) await this.#run(address, READ);
		if (this.#timers.dueAt <= this.#host.now()) await this.#runTimers();
	}

	after(address: Address, { hasSchedule }: Action, deployment: string): void {
		if (!hasSchedule || deployment === this.#host.deployment) return;
		this.#mayBeOutdated = true;
		this.#recheck.value ??= { address, at: this.#host.now() + CODE_UPDATE_MS };
	}

	/** Runs whatever has fallen due. Resolves with whether that has erased the room. */
	async catchUp(): Promise<boolean> {
		const recheck = this.#recheck.value;
		if (recheck && recheck.at <= this.#host.now()) {
			const isDone = !this.#mayBeOutdated;
			if (isDone) await this.#run(recheck.address, READ);
			this.#recheck.value = isDone ? undefined : { ...recheck, at: this.#host.now() + CODE_UPDATE_MS };
		}
		if (this.#timers.dueAt <= this.#host.now()) await this.#runTimers();
		return this.#expiry.hasPassed && this.#expire();
	}

	/** Each at most once, so that one which is always due cannot hold up the room. */
	async #runTimers(): Promise<void> {
		const address = this.#timers.address!;
		const read = this.#timers.areCurrent ? succeed(undefined) : await this.#run(address, READ);
		const tried = new Set<string>();

		for (let timer; (timer = this.#timers.next(this.#host.now(), tried));) {
			const { action } = timer;
			tried.add(action);
			const outcome = read.ok
				? await this.#run(address, { type: 'act', action, args: NO_ARGUMENTS }, timer)
				: read;
			if (outcome.ok) continue;
			const wait = this.#timers.postpone(timer, this.#host.now());
			this.#host.log(
				`The timer of ${describe(address)}.${action}() failed. The next try is in ${wait / 1000} s.\n${explain(outcome.failure)}`
			);
		}
	}

	async #expire(): Promise<boolean> {
		const address = this.#expiry.address!;
		// Only today's `expireAfter` may erase a room.
		const read = await this.#run(address, READ);
		if (!this.#expiry.hasPassed) return false;
		const outcome = read.ok ? await this.#run(address, { type: 'delete' }) : read;
		if (outcome.ok) return true;

		const wait = this.#expiry.postpone();
		this.#host.log(
			`${describe(address)} has expired, but is left untouched. The next try is in ${wait / 1000} s.\n${explain(outcome.failure)}`
		);
		return false;
	}
}
