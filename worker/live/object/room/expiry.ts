import type { Address } from '../../common/calls.ts';
import { EXPIRY_CHECK_MS, EXPIRY_SLACK } from '../../common/tuning.ts';
import type { Host } from '../ports.ts';
import { StoredValue } from '../stored-value.ts';
import { retryWait } from './retry.ts';

interface Stored {
	address: Address;
	/** `expireAfter`, in milliseconds. */
	lifetime: number;
	/** The room has had no action and no viewer since. It is a little ahead, so that most actions need not write it. */
	idleFrom: number;
	/** Set while the room is watched: when to see whether it still is. */
	checkAt?: number;
	retry?: { at: number; failures: number };
}

/** When a room with `expireAfter` is to be erased. */
export class Expiry {
	readonly #host: Host;
	readonly #stored: StoredValue<Stored>;

	constructor(host: Host) {
		this.#host = host;
		this.#stored = new StoredValue(host.store, 'expiry');
	}

	get address(): Address | undefined {
		return this.#stored.value?.address;
	}

	get dueAt(): number {
		const stored = this.#stored.value;
		return stored ? (stored.checkAt ?? stored.retry?.at ?? stored.idleFrom + stored.lifetime) : Infinity;
	}

	get hasPassed(): boolean {
		return this.#stored.value?.checkAt === undefined && this.dueAt <= this.#host.now();
	}

	/** Follows the definition of a room that is stored. */
	set(address: Address, lifetime: number | undefined, hasActed: boolean): void {
		if (lifetime === undefined) return this.clear();
		const stored = this.#stored.value;
		const isStale = hasActed && stored && stored.checkAt === undefined && stored.idleFrom < this.#host.now();
		if (!stored || isStale) this.#restart(address, lifetime);
		else if (stored.lifetime !== lifetime) this.#stored.value = { ...stored, lifetime, retry: undefined };
	}

	/** The time does not run while anyone watches, and starts again when the last has left. */
	setWatched(isWatched: boolean): void {
		const stored = this.#stored.value;
		if (!stored) return;
		const now = this.#host.now();
		if (isWatched && (stored.checkAt ?? 0) <= now) {
			this.#stored.value = { ...stored, checkAt: now + Math.max(stored.lifetime, EXPIRY_CHECK_MS) };
		} else if (!isWatched && stored.checkAt !== undefined) {
			this.#restart(stored.address, stored.lifetime);
		}
	}

	/** Puts off an erasure that has failed. Returns by how many milliseconds. */
	postpone(): number {
		const stored = this.#stored.value!;
		const failures = (stored.retry?.failures ?? 0) + 1;
		this.#stored.value = { ...stored, retry: { at: this.#host.now() + retryWait(failures), failures } };
		return retryWait(failures);
	}

	clear(): void {
		this.#stored.value = undefined;
	}

	#restart(address: Address, lifetime: number): void {
		this.#stored.value = { address, lifetime, idleFrom: this.#host.now() + lifetime * EXPIRY_SLACK };
	}
}
