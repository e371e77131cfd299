import { describe, explain, type Address, type Failure, type Outcome } from '../common/calls.ts';
import { RELOAD_FIRST_WAIT_MS, RELOAD_LONGEST_WAIT_MS } from '../common/tuning.ts';
import type { Audience } from './audience.ts';
import type { Origins } from './origins.ts';
import type { Context, Host, Loaded, Runner } from './ports.ts';
import { StoredValue } from './stored-value.ts';

interface Load {
	outcome: Promise<Outcome<Loaded>>;
	/** The data may have changed since it began, and no load follows. Only its callers may have it. */
	isOutdated: boolean;
}

/** Decides when a `shared` value loads: one load at a time, and one more for all who ask meanwhile. */
export class Reloader {
	readonly #host: Host;
	readonly #runner: Runner;
	readonly #origins: Origins;
	readonly #audience: Audience;
	/** The next load that nobody asks for: `every`, or a retry. */
	readonly #schedule: StoredValue<{ at: number; failures: number }>;
	#running: Load | undefined;
	#queued: Promise<Outcome<Loaded>> | undefined;
	#isSuspect: boolean;

	constructor({ host, runner, origins }: Context, audience: Audience) {
		this.#host = host;
		this.#runner = runner;
		this.#origins = origins;
		this.#audience = audience;
		this.#schedule = new StoredValue(host.store, 'schedule');
		// Sockets outlive only hibernation, which never interrupts a load. Without any, this may
		// follow a reset that did.
		this.#isSuspect = audience.current !== undefined && audience.viewers.size === 0;
	}

	get dueAt(): number | undefined {
		return this.#schedule.value?.at;
	}

	/** The value that viewers have, or else a load that no `refresh()` has overtaken. */
	async read(address: Address): Promise<Outcome<{ text: string }>> {
		const { current } = this.#audience;
		if (current && !this.#isSuspect) return { ok: true, value: current };
		return this.#join(address);
	}

	/** Resolves with a load that begins after this call, or with nothing when nobody watches. */
	async refresh(address: Address): Promise<Outcome<Loaded> | undefined> {
		if (this.#audience.isWatched) return this.#loadAgain(address);
		this.outdate();
		return undefined;
	}

	/** Loads if the time has come, or if viewers may hold a value that missed a refresh. */
	async catchUp(): Promise<void> {
		const { address, isWatched } = this.#audience;
		const isDue = this.#isSuspect || (this.dueAt ?? Infinity) <= this.#host.now();
		if (address?.kind === 'shared' && isWatched && isDue) await this.#join(address);
	}

	outdate(): void {
		if (this.#running) this.#running.isOutdated = true;
	}

	/** Nobody watches any more. */
	rest(): void {
		this.#schedule.value = undefined;
		this.#isSuspect = false;
	}

	#join(address: Address): Promise<Outcome<Loaded>> {
		return this.#running && !this.#running.isOutdated ? this.#running.outcome : this.#loadAgain(address);
	}

	#loadAgain(address: Address): Promise<Outcome<Loaded>> {
		if (!this.#running) return this.#queued ?? this.#load(address);

		const next = (): Promise<Outcome<Loaded>> => {
			this.#queued = undefined;
			return this.#load(address);
		};
		return (this.#queued ??= this.#running.outcome.then(next, next));
	}

	#load(address: Address): Promise<Outcome<Loaded>> {
		const load: Load = {
			isOutdated: false,
			outcome: this.#runner.load(address, this.#origins.all).then((outcome) => {
				this.#running = undefined;
				if (load.isOutdated) return outcome;
				if (outcome.ok) this.#succeeded(address, outcome.value);
				else this.#failed(address, outcome.failure);
				return outcome;
			})
		};
		this.#running = load;
		return load.outcome;
	}

	#succeeded(address: Address, { text, every }: Loaded): void {
		this.#isSuspect = false;
		this.#audience.publish(address, text);
		const repeats = every !== undefined && this.#audience.isWatched;
		this.#schedule.value = repeats ? { at: this.#host.now() + every * 1000, failures: 0 } : undefined;
	}

	#failed(address: Address, failure: Failure): void {
		// With no value yet, all who wait get the failure from their own calls.
		if (!this.#audience.current) return;

		if (failure.type === 'http' && failure.status < 500) {
			this.#audience.viewers.endAll(failure.body);
			this.#audience.dismiss();
		} else if (failure.type === 'redirect') {
			// Only SvelteKit can send a viewer elsewhere, so each must ask it again.
			this.#audience.dismiss();
		} else {
			const failures = this.#schedule.value?.failures ?? 0;
			const wait = Math.min(RELOAD_FIRST_WAIT_MS * 2 ** failures, RELOAD_LONGEST_WAIT_MS);
			this.#schedule.value = { at: this.#host.now() + wait, failures: failures + 1 };

			this.#host.log(
				`${describe(address)} failed to reload. Viewers keep the last value, and the next try is in ${wait / 1000} s.\n${explain(failure)}`
			);
		}
	}
}
