import { pause } from '../../core/deadline.ts';
import type { Address, Reply, Tab } from '../common/calls.ts';
import { HAND_OFF_MS } from '../common/tuning.ts';
import { readOffer } from './offer.ts';

declare module '../../core/scope.ts' {
	interface Scope {
		/** Set when the request subscribes to a live query. */
		live?: LiveRequest;
	}
}

/** A first value, and the ticket with which anyone can follow on from it. */
export interface Grant extends Reply {
	address: Address;
	text: string;
	ticket: string;
	/** `text` as SvelteKit will write it, where that differs. */
	spelling?: string;
}

/** Sees a grant before the Worker uses its ticket, and resolves when the Worker may. */
export type Offer = (grant: Grant) => Promise<void>;

/** What `watch()` returns, as far as a request needs to know. */
export abstract class Subscribable<Value> {
	abstract subscribe(offer?: Offer): AsyncIterator<Value>;
}

/** Follows one request for a live query, to learn whether its viewer can be handed straight to the object. */
export class LiveRequest {
	/** The client is our transport, which retries a 503. */
	readonly hasTransport: boolean;
	/** The client had a value before, and is reconnecting. */
	readonly isAgain: boolean;
	readonly hasSocket: boolean;
	/** Set when the transport speaks version 2. */
	readonly tab: Tab | undefined;
	/** Aborts when nothing more will be sent, whichever side ended it. */
	readonly signal: AbortSignal;
	/** Aborts once it is known that the values must pass through SvelteKit's stream. */
	readonly streaming: AbortSignal;
	/** The response must break, so that the client comes again. */
	mustReconnect = false;
	/** Set when it must be known soon that the client has left, which a stream learns only when a write fails. */
	keepAliveMs: number | undefined;

	readonly #over = new AbortController();
	readonly #streaming = new AbortController();
	#functionsRun = 0;
	#grant: Grant | undefined;

	constructor(request: Request) {
		const offer = readOffer(request);
		this.hasTransport = offer !== undefined;
		this.isAgain = offer?.isAgain ?? false;
		this.hasSocket = offer?.hasSocket ?? false;
		this.tab = offer?.tab;
		this.signal = AbortSignal.any([request.signal, this.#over.signal]);
		this.streaming = this.#streaming.signal;
		if (!this.hasSocket && !this.tab) this.stream();
	}

	/**
	 * The grant to hand to the browser. There is one only when exactly one live function ran and it
	 * returned `watch()` itself: in every other case some code may be filtering the values.
	 */
	get grant(): Grant | undefined {
		return this.streaming.aborted ? undefined : this.#grant;
	}

	/** Runs a function that the app gave to `query.live`. */
	async run(fn: () => unknown): Promise<unknown> {
		if (++this.#functionsRun > 1) this.stream();

		const source = await fn();
		if (!(source instanceof Subscribable)) this.stream();
		if (this.streaming.aborted) return source;

		return (source as Subscribable<unknown>).subscribe(async (grant) => {
			this.#grant = grant;
			// Without positions, as from an object of version 1, SvelteKit's own stream says all there is to say.
			if (!this.hasSocket && grant.position === undefined) this.stream();
			await pause(HAND_OFF_MS, AbortSignal.any([this.streaming, this.signal]));
			this.stream();
		});
	}

	stream(): void {
		this.#streaming.abort();
	}

	reconnect(): void {
		this.mustReconnect = true;
		this.end();
	}

	end(): void {
		this.#over.abort();
	}
}
