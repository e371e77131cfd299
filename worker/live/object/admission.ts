import {
	succeed,
	type Address,
	type Call,
	type Outcome,
	type Reply,
	type Subscription
} from '../common/calls.ts';
import { CODE_UPDATE_MS } from '../common/tuning.ts';
import type { Audience } from './audience.ts';
import { Cutoffs } from './cutoffs.ts';
import type { Host } from './ports.ts';
import { StoredValue } from './stored-value.ts';
import type { View } from './views.ts';

/** What admitting a viewer needs from the kind of value that it watches. */
export interface Source {
	/** Leaves the audience with a current value. A presence gives each viewer a first value of its own. */
	read(address: Address, subscription: Subscription): Promise<Outcome<{ own?: View }>>;
	writesOf(tab: string): number[];
}

interface FirstValue extends Reply {
	position: number;
	fingerprint?: string;
}

const READMIT: Outcome<never> = { ok: false, failure: { type: 'readmit' } };

/** Gives a viewer whom the app has admitted a first value and a ticket, and takes that back on `disconnect()`. */
export class Admission {
	readonly cutoffs: Cutoffs;

	readonly #host: Host;
	readonly #audience: Audience;
	readonly #source: Source;
	/** When to wake and find that newer code has arrived. */
	readonly #recheck: StoredValue<number>;
	/** Another deployment's viewer has come, and the object has not slept since, which would bring new code. */
	#mayBeOutdated = false;

	constructor(host: Host, audience: Audience, source: Source) {
		this.#host = host;
		this.#audience = audience;
		this.#source = source;
		this.cutoffs = new Cutoffs(host.store);
		this.#recheck = new StoredValue(host.store, 'recheck');
	}

	get dueAt(): number {
		const { tickets, viewers } = this.#audience;
		// With only tickets left, no closing socket will come to clear up.
		const expiry = viewers.size === 0 ? tickets.nextExpiry : undefined;
		return Math.min(this.#recheck.value ?? Infinity, expiry ?? Infinity);
	}

	async subscribe(call: Call, subscription: Subscription): Promise<Outcome<Reply>> {
		const { terms, as } = subscription;
		const isOurs = call.deployment === this.#host.deployment;
		if (this.cutoffs.voids(terms.since, as?.id) || (terms.resumed && !isOurs)) return READMIT;

		const { tickets } = this.#audience;
		const ticket = tickets.reserve(as?.id);
		let outcome: Outcome<FirstValue>;
		let isVoid: boolean;
		try {
			outcome = await this.#firstValue(call, subscription, isOurs);
		} finally {
			isVoid = !tickets.release(ticket);
		}
		if (!outcome.ok) return outcome;
		if (isVoid) return READMIT;

		if (!isOurs) {
			this.#mayBeOutdated = true;
			this.#recheck.value ??= this.#host.now() + CODE_UPDATE_MS;
		}
		const { fingerprint, ...reply } = outcome.value;
		tickets.issue(ticket, {
			until: terms.until,
			position: reply.position,
			tab: call.tab?.id,
			as,
			fingerprint
		});
		return succeed({ ...reply, ticket });
	}

	disconnect(id: string | undefined): void {
		this.cutoffs.add(this.#host.now(), id);
		if (id === undefined) return this.#audience.dismiss();
		this.#audience.viewers.readmitAll(id);
		this.#audience.tickets.clear(id);
	}

	catchUp(): void {
		const now = this.#host.now();
		if ((this.#recheck.value ?? Infinity) > now) return;
		this.#recheck.value = this.#mayBeOutdated ? now + CODE_UPDATE_MS : undefined;
	}

	/** Nobody watches any more. */
	rest(): void {
		this.#recheck.value = undefined;
	}

	async #firstValue(
		{ address, tab }: Call,
		subscription: Subscription,
		isOurs: boolean
	): Promise<Outcome<FirstValue>> {
		const read = await this.#source.read(address, subscription);
		const { current, views } = this.#audience;
		if (!read.ok) return read;
		if (!current) return READMIT;

		const whole = { ...current, writes: tab && this.#source.writesOf(tab.id) };
		if (address.kind === 'presence') return succeed({ ...whole, ...read.value.own });

		// Of two deployments, either may have the newer code. A Worker that has a view then applies its own, and
		// for one that has none, this object applies whatever it has.
		const mayHaveView = isOurs ? subscription.hasView : !subscription.hasView;
		const view = mayHaveView ? await views.first(address, current, subscription.as?.text) : undefined;
		if (!view) return succeed(whole);
		return view.ok ? succeed({ ...whole, ...view.value, isView: true }) : view;
	}
}
