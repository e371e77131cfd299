import { isHttpError, isRedirect } from '@sveltejs/kit';
import { backOff } from '../../../protocol/back-off.ts';
import { pause } from '../../core/deadline.ts';
import { listened } from '../../core/diagnostics.ts';
import { scope, type Scope } from '../../core/scope.ts';
import { call } from '../common/call-object.ts';
import type { Address, Identity } from '../common/calls.ts';
import { loadCodec, type Codec } from '../common/codec.ts';
import { Unreachable } from '../common/delivery.ts';
import { Readmit, rethrow, ViewFailed } from '../common/failures.ts';
import type { View } from '../common/registry.ts';
import { runViews } from '../common/run-views.ts';
import { MEMBER_KEEP_ALIVE_MS, WATCH_LONGEST_WAIT_MS, WATCH_RETRIES } from '../common/tuning.ts';
import { Subscribable, type Grant, type Offer } from '../serve/live-request.ts';
import { socketValues } from './socket-values.ts';

/** What a definition puts between its value and a viewer. */
export interface Lens {
	view?: View;
	/** Of a `shared` value with tags. */
	subjects?(): string[];
	/** Of a presence: what others may see of a viewer. */
	toMember?(as: Identity): Promise<Identity>;
}

/** What `watch()` returns. Each iteration is a subscription of its own. */
export class Watch<Value> extends Subscribable<Value> implements AsyncIterable<Value> {
	readonly #address: Address;
	readonly #lens: Lens;
	readonly #as: Identity | undefined;
	readonly #scope: Scope | undefined = scope.getStore();
	readonly #since: number = this.#scope?.startedAt ?? Date.now();
	readonly #until: number;

	constructor(address: Address, lens: Lens, reauthorize: number, as: Identity | undefined) {
		super();
		this.#address = address;
		this.#lens = lens;
		this.#as = as;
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
		const codec = await loadCodec();
		let last: string | undefined;

		try {
			for await (const text of this.#texts(signal, offer, codec)) {
				if (text === last) continue;
				if (last !== undefined && Date.now() > this.#until) throw new Readmit();
				if (last !== undefined && this.#scope) this.#scope.followsChanges = true;
				last = text;
				yield codec.decode(text) as Value;
			}
		} catch (error) {
			if (error instanceof ViewFailed) rethrow(error.failure, codec);
			// An error stops SvelteKit's client for good, so it is kept for what a retry would not mend.
			const passing = error instanceof Readmit || error instanceof Unreachable;
			const hadValue = last !== undefined || live?.isAgain;
			if (!live || !(passing || (hadValue && !isDeliberate(error)))) throw error;
			if (!(error instanceof Readmit)) console.error(error);
			live.reconnect();
		}
	}

	async *#texts(signal: AbortSignal, offer: Offer | undefined, codec: Codec): AsyncGenerator<string> {
		const [address, live] = [this.#address, this.#scope?.live];
		const { view, toMember, subjects } = this.#lens;
		const as = this.#as && toMember ? await toMember(this.#as) : this.#as;

		function viewOf(whole: string): string {
			if (!view) return whole;
			const outcome = runViews(view, address, whole, [as?.text], codec)[0]!;
			return outcome.ok ? outcome.value : rethrow(outcome.failure, codec);
		}

		// Server rendering takes one value and leaves, which should not count as watching.
		if (!live) yield viewOf((await call(address, { type: 'get', hasTags: !!subjects })).text!);
		else if (toMember) live.keepAliveMs = MEMBER_KEEP_ALIVE_MS;

		for (let faults = 0, resumed = false; !signal.aborted;) {
			try {
				const terms = { since: this.#since, until: this.#until, resumed };
				const reply = await call(
					address,
					{ type: 'subscribe', terms, as, hasView: !!view, subjects: subjects?.() },
					offer && live?.tab
				);
				listened()?.publish({
					type: 'subscribe',
					kind: address.kind,
					name: address.name,
					key: address.key,
					viewer: as?.id
				});
				const grant: Grant = { ...reply, address, text: reply.text!, ticket: reply.ticket! };
				// The object joins a list of members by itself, and spells it otherwise than SvelteKit will.
				if (toMember) grant.spelling = codec.encode(codec.decode(grant.text), 'A list of members');

				// An object that runs other code gives whole values. Then its ticket must not leave this Worker.
				const isWhole = !!view && !reply.isView;
				const mayFollow = resumed || isWhole ? undefined : offer?.(grant);
				resumed = true;

				yield isWhole ? viewOf(grant.text) : grant.text;
				await mayFollow;
				if (signal.aborted) return;

				for await (const text of socketValues(grant, signal)) {
					faults = 0;
					yield isWhole ? viewOf(text) : text;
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
