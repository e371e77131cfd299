import { isHttpError, isRedirect } from '@sveltejs/kit';
import { backOff } from '../../../protocol/back-off.ts';
import { pause } from '../../core/deadline.ts';
import { scope, type Scope } from '../../core/scope.ts';
import { call } from '../common/call-object.ts';
import type { Address } from '../common/calls.ts';
import { loadCodec } from '../common/codec.ts';
import { Unreachable } from '../common/delivery.ts';
import { Readmit } from '../common/failures.ts';
import { WATCH_RETRIES, WATCH_LONGEST_WAIT_MS } from '../common/tuning.ts';
import { Subscribable, type Offer } from '../serve/live-request.ts';
import { socketValues } from './socket-values.ts';

/** What `watch()` returns. Each iteration is a subscription of its own. */
export class Watch<Value> extends Subscribable<Value> implements AsyncIterable<Value> {
	readonly #address: Address;
	readonly #scope: Scope | undefined = scope.getStore();
	readonly #since: number = this.#scope?.startedAt ?? Date.now();
	readonly #until: number;

	constructor(address: Address, reauthorize: number) {
		super();
		this.#address = address;
		this.#until = Math.min(this.#since + reauthorize * 1000, Number.MAX_SAFE_INTEGER);
		// So that "this very object was returned" means that no code of the user's sees the values.
		Object.freeze(this);
	}

	[Symbol.asyncIterator](): AsyncIterator<Value> {
		return this.subscribe();
	}

	subscribe(offer?: Offer): AsyncIterator<Value> {
		const stop = new AbortController();
		const request = this.#scope?.live?.signal ?? this.#scope?.request.signal;
		const values = this.#values(request ? AbortSignal.any([stop.signal, request]) : stop.signal, offer);

		return {
			next: () => values.next(),
			return() {
				// A generator's own `return()` would wait behind a `next()` that waits for a change.
				stop.abort();
				return values.return(undefined);
			}
		};
	}

	async *#values(signal: AbortSignal, offer: Offer | undefined): AsyncGenerator<Value> {
		// Ending quietly here would spin a loop that watches again whenever a watch ends.
		signal.throwIfAborted();

		const live = this.#scope?.live;
		const { decode } = await loadCodec();
		let last: string | undefined;

		try {
			for await (const text of this.#texts(signal, offer)) {
				if (text === last) continue;
				if (last !== undefined && Date.now() > this.#until) throw new Readmit();
				last = text;
				yield decode(text) as Value;
			}
		} catch (error) {
			// An error stops SvelteKit's client for good, so it is kept for what a retry would not mend.
			const passing = error instanceof Readmit || error instanceof Unreachable;
			const hadValue = last !== undefined || live?.isAgain;
			if (!live || !(passing || (hadValue && !isDeliberate(error)))) throw error;
			if (!(error instanceof Readmit)) console.error(error);
			live.reconnect();
		}
	}

	async *#texts(signal: AbortSignal, offer: Offer | undefined): AsyncGenerator<string> {
		const address = this.#address;

		// Server rendering takes one value and leaves, which should not count as watching.
		if (!this.#scope?.live) yield (await call(address, { type: 'get' })).text!;

		for (let faults = 0, resumed = false; !signal.aborted;) {
			try {
				const terms = { since: this.#since, until: this.#until, resumed };
				const reply = await call(address, { type: 'subscribe', terms }, offer && this.#scope?.live?.tab);
				const grant = { ...reply, address, text: reply.text!, ticket: reply.ticket! };
				const mayFollow = resumed ? undefined : offer?.(grant);
				resumed = true;

				yield grant.text;
				await mayFollow;
				if (signal.aborted) return;

				for await (const text of socketValues(grant, signal)) {
					faults = 0;
					yield text;
				}
			} catch (error) {
				if (!(error instanceof Unreachable) || error.overloaded || faults === WATCH_RETRIES) throw error;
				await pause(backOff(faults++, WATCH_LONGEST_WAIT_MS), signal);
			}
		}
	}
}

/** Whether the app itself says that this viewer has no business here. */
function isDeliberate(error: unknown): boolean {
	return isRedirect(error) || (isHttpError(error) && error.status < 500);
}
