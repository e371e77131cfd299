import type { Watcher } from '../../cache/invalidation/watchers.ts';
import { describe, type Address, type Outcome } from '../common/calls.ts';
import { ENLIST_LIMIT_MS, RELOAD_FIRST_WAIT_MS, RELOAD_LONGEST_WAIT_MS } from '../common/tuning.ts';
import type { Context, Host } from './ports.ts';
import type { Reloader } from './reloader.ts';
import { StoredValue } from './stored-value.ts';

interface Stored extends Watcher {
	/** Set until the log lists it, and a load has begun since. */
	retry?: { at: number; failures: number };
}

/** Keeps a `shared` value with tags listed in the record of `revalidate()` calls, for as long as it is watched. */
export class Enlistment {
	readonly #host: Host;
	readonly #updateAlarm: () => void;
	readonly #reloader: Reloader;
	readonly #stored: StoredValue<Stored>;
	#pending: Promise<Outcome<unknown> | undefined> | undefined;

	constructor({ host, updateAlarm }: Context, reloader: Reloader) {
		this.#host = host;
		this.#updateAlarm = updateAlarm;
		this.#reloader = reloader;
		this.#stored = new StoredValue(host.store, 'enlisted');
	}

	get dueAt(): number | undefined {
		return this.#stored.value?.retry?.at;
	}

	/** Resolves with the outcome of a load, if it took one. */
	async ensure(address: Address, subjects: string[]): Promise<Outcome<unknown> | undefined> {
		const known = this.#stored.value;
		if (subjects.every((subject) => known?.subjects.includes(subject))) return this.#pending;
		// Two deployments may have different tags.
		const all = [...new Set([...(known?.subjects ?? []), ...subjects])];
		return this.#enlist({ address: JSON.stringify(address), subjects: all, token: this.#host.token() }, 0);
	}

	async catchUp(): Promise<void> {
		const { retry, ...watcher } = this.#stored.value ?? ({} as Stored);
		if (retry && retry.at <= this.#host.now()) await this.#enlist(watcher, retry.failures);
	}

	/** Nobody watches any more. If the log does not hear of it, the next `revalidate()` tells it. */
	rest(): void {
		const watcher = this.#stored.value;
		if (!watcher) return;
		this.#stored.value = this.#pending = undefined;
		this.#host.finish(this.#host.enlist(watcher, false).catch(() => {}));
	}

	#enlist(watcher: Watcher, failures: number): Promise<Outcome<unknown> | undefined> {
		const address: Address = JSON.parse(watcher.address);
		const wait = Math.min(RELOAD_FIRST_WAIT_MS * 2 ** failures, RELOAD_LONGEST_WAIT_MS);
		const stored = {
			...watcher,
			retry: { at: this.#host.now() + ENLIST_LIMIT_MS + wait, failures: failures + 1 }
		};
		this.#stored.value = stored;
		this.#updateAlarm();

		const pending = this.#host.enlist(watcher, true).then(
			async () => {
				if (this.#stored.value !== stored) return undefined;
				// A load that began earlier may have missed a `revalidate()` that did not find this value listed.
				const outcome = this.#reloader.refresh(address);
				this.#stored.value = watcher;
				this.#updateAlarm();
				return outcome;
			},
			(error) => {
				this.#host.log(
					`${describe(address)} could not be listed for revalidate(), and tries again. It reloads once it is.\n${String(error)}`
				);
				return undefined;
			}
		);
		const forget = (): void => void (this.#pending === pending && (this.#pending = undefined));
		pending.then(forget, forget);
		return (this.#pending = pending);
	}
}
