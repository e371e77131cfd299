import { describe, explain, type Address } from '../../common/calls.ts';
import {
	CONCURRENT_EFFECTS,
	EFFECT_CHECK_MS,
	EFFECT_LIFE_MS,
	MAX_EFFECT_BYTES,
	MAX_EFFECTS
} from '../../common/tuning.ts';
import type { Context } from '../ports.ts';
import { retryWait } from './retry.ts';

interface Effect {
	address: Address;
	origins?: string[];
	action: string;
	/** UTF-8, because storage may take two bytes for each character of a string. */
	result: Uint8Array;
	storedAt: number;
	/** Counted before each run, so that one which brings the object down backs off too. */
	tries: number;
	dueAt: number;
}

const PREFIX = 'effect:';

/** A room's backlog of `after`. Each effect is stored with its action, and stays until it has succeeded. */
export class Effects {
	readonly #context: Context;
	/** By key, oldest first. */
	readonly #backlog: Map<string, Effect>;
	readonly #running = new Set<string>();
	#count: number;

	constructor(context: Context) {
		this.#context = context;
		this.#backlog = new Map(context.host.store.list<Effect>({ prefix: PREFIX }));
		for (const { origins } of this.#backlog.values()) context.origins.add(origins);
		this.#count = Number([...this.#backlog.keys()].at(-1)?.slice(PREFIX.length) ?? 0);
	}

	get size(): number {
		return this.#backlog.size;
	}

	get dueAt(): number {
		// With every place taken, the next starts when one ends, and an alarm for it would spin.
		const keys = this.#running.size < CONCURRENT_EFFECTS ? this.#backlog.keys() : this.#running;
		return Math.min(...Array.from(keys, (key) => this.#backlog.get(key)!.dueAt));
	}

	/** Why no further effect can be taken, if that is so. */
	get refusal(): string | undefined {
		let bytes = 0;
		for (const { result } of this.#backlog.values()) bytes += result.length;
		if (this.size < MAX_EFFECTS && bytes < MAX_EFFECT_BYTES) return undefined;
		return `its backlog of \`after\` is at the limit of ${MAX_EFFECTS.toLocaleString('en')} effects or ${MAX_EFFECT_BYTES / 2 ** 20} MiB. The log says why they fail. Try again once some have run.`;
	}

	add(address: Address, action: string, result: string): void {
		const { store, now } = this.#context.host;
		const key = PREFIX + String(++this.#count).padStart(16, '0');
		const effect = {
			address,
			origins: this.#context.origins.all,
			action,
			result: new TextEncoder().encode(result),
			storedAt: now(),
			tries: 0,
			dueAt: now()
		};
		this.#backlog.set(key, effect);
		this.startDue();
		if (effect.tries === 0) store.put(key, effect);
	}

	/** Does not wait for them: alarms do not overlap, so a slow effect would hold up the timers. */
	startDue(): void {
		const { host } = this.#context;
		const now = host.now();
		for (const [key, effect] of this.#backlog) {
			if (effect.dueAt > now) continue;
			if (this.#running.has(key)) {
				effect.dueAt = now + EFFECT_CHECK_MS;
			} else if (this.#running.size < CONCURRENT_EFFECTS) {
				effect.dueAt = now + Math.max(EFFECT_CHECK_MS, retryWait(++effect.tries));
				host.store.put(key, effect);
				this.#running.add(key);
				host.finish(this.#run(key, effect));
			}
		}
	}

	/** The runtime holds back what the effect sends until the action's write is safe. */
	async #run(key: string, effect: Effect): Promise<void> {
		const { host, runner, origins, updateAlarm } = this.#context;
		const { address, action, result, storedAt, tries } = effect;
		const outcome = await runner.effect(address, action, new TextDecoder().decode(result), origins.all);
		const isOver = outcome.ok || host.now() - storedAt >= EFFECT_LIFE_MS;

		this.#running.delete(key);
		if (isOver) {
			this.#backlog.delete(key);
			host.store.delete(key);
		} else {
			effect.dueAt = host.now() + retryWait(tries);
			host.store.put(key, effect);
		}
		if (!outcome.ok) {
			const next = isOver
				? 'It has been tried for a day, and is dropped'
				: `The next try is in ${retryWait(tries) / 1000} s`;
			host.log(
				`The effect after ${describe(address)}.${action}() failed. ${next}.\n${explain(outcome.failure)}`
			);
		}
		this.startDue();
		updateAlarm();
	}
}
