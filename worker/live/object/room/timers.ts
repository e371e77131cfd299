import type { Address } from '../../common/calls.ts';
import { REMEMBERED_TIMES } from '../../common/tuning.ts';
import type { Origins } from '../origins.ts';
import type { Host } from '../ports.ts';
import { StoredValue } from '../stored-value.ts';
import { retryWait } from './retry.ts';

export interface Timer {
	action: string;
	/** The time that the state names, if any. */
	at: number | undefined;
	/** The last times for which it has run. */
	ranFor: number[];
	/** Set once its action has failed for this time. */
	retry?: { at: number; failures: number };
}

/** When each of a room's timers is due, and for which times it has run. Written together with the state. */
export class Timers {
	readonly #deployment: string;
	readonly #origins: Origins;
	readonly #stored: StoredValue<{
		address: Address;
		deployment: string;
		origins?: string[];
		timers: Timer[];
	}>;

	constructor({ store, deployment }: Host, origins: Origins) {
		this.#origins = origins;
		this.#deployment = deployment;
		this.#stored = new StoredValue(store, 'timers');
		origins.add(this.#stored.value?.origins);
	}

	/** Whether the code that is running has worked out these times. */
	get areCurrent(): boolean {
		return this.#stored.value?.deployment === this.#deployment;
	}

	get address(): Address | undefined {
		return this.#stored.value?.address;
	}

	get dueAt(): number {
		return Math.min(...this.#all.map(dueAt));
	}

	/** The earliest timer that is due, other than `skipped`. */
	next(now: number, skipped: Set<string>): Timer | undefined {
		const due = this.#all.filter((timer) => dueAt(timer) <= now && !skipped.has(timer.action));
		return due.toSorted((a, b) => a.at! - b.at!)[0];
	}

	/** Follows the state. `ran` is the timer whose action has led to it. */
	set(address: Address, times: [action: string, time: number][], ran?: Timer): void {
		const wanted = new Map(times);
		const before = new Map(this.#all.map((timer) => [timer.action, timer]));
		const timers = [...new Set([...before.keys(), ...wanted.keys()])].map((action): Timer => {
			const [old, at] = [before.get(action), wanted.get(action)];
			const ranFor = old?.ranFor ?? [];
			if (action === ran?.action)
				return { action, at, ranFor: [...ranFor, ran.at!].slice(-REMEMBERED_TIMES) };
			// New code may have mended what failed.
			return old && old.at === at && this.areCurrent ? old : { action, at, ranFor };
		});
		this.#save(
			address,
			timers.filter(({ at, ranFor }) => at !== undefined || ranFor.length > 0)
		);
	}

	/** Puts off a timer whose action has failed. Returns by how many milliseconds. */
	postpone(failed: Timer, now: number): number {
		const failures = (failed.retry?.failures ?? 0) + 1;
		const retry = { at: now + retryWait(failures), failures };
		const timers = this.#all.map((timer) => (timer.action === failed.action ? { ...timer, retry } : timer));
		this.#stored.value = { ...this.#stored.value!, timers };
		return retry.at - now;
	}

	clear(): void {
		this.#stored.value = undefined;
	}

	get #all(): Timer[] {
		return this.#stored.value?.timers ?? [];
	}

	#save(address: Address, timers: Timer[]): void {
		if (this.areCurrent && JSON.stringify(timers) === JSON.stringify(this.#all)) return;
		this.#stored.value =
			timers.length > 0
				? { address, deployment: this.#deployment, origins: this.#origins.all, timers }
				: undefined;
	}
}

export function dueAt({ at, ranFor, retry }: Timer): number {
	return at === undefined || ranFor.includes(at) ? Infinity : (retry?.at ?? at);
}
