import type { Identity } from '../common/calls.ts';
import { TICKET_MS } from '../common/tuning.ts';
import type { Host } from './ports.ts';

export interface Ticket {
	expires: number;
	/** The viewer's `reauthorize` deadline. */
	until: number;
	/** The position of the value that came with the ticket. */
	position: number;
	/** The id of a tab that speaks version 2. */
	tab: string | undefined;
	as?: Identity;
	/** Set for a viewer who is sent values of its own: a fingerprint of the one that came with the ticket. */
	fingerprint?: string;
}

const PREFIX = 'ticket:';

/** Viewers who have been admitted but have no socket yet. */
export class Tickets {
	readonly #host: Host;
	/** Still waiting for a first value, each with its viewer's id. The open call keeps the object awake, so memory will do. */
	readonly #reserved = new Map<string, string | undefined>();
	/** In order of expiry. */
	readonly #issued: Map<string, Ticket>;

	constructor(host: Host) {
		this.#host = host;
		const stored = [...host.store.list<Ticket>({ prefix: PREFIX })];
		stored.sort(([, a], [, b]) => a.expires - b.expires);
		this.#issued = new Map(stored.map(([key, ticket]) => [key.slice(PREFIX.length), ticket]));
	}

	get size(): number {
		return this.#reserved.size + this.#issued.size;
	}

	get nextExpiry(): number | undefined {
		return this.#issued.values().next().value?.expires;
	}

	reserve(id: string | undefined): string {
		const token = this.#host.token();
		this.#reserved.set(token, id);
		return token;
	}

	/** Ends a reservation. False when it was voided in the meantime. */
	release(token: string): boolean {
		return this.#reserved.delete(token);
	}

	issue(token: string, terms: Omit<Ticket, 'expires'>): void {
		const ticket = { ...terms, expires: this.#host.now() + TICKET_MS };
		this.#host.store.put(PREFIX + token, ticket);
		this.#issued.set(token, ticket);
	}

	/** A ticket can be taken once. */
	take(token: string): Ticket | undefined {
		const ticket = this.#issued.get(token);
		if (this.#issued.delete(token)) this.#host.store.delete(PREFIX + token);
		return ticket;
	}

	dropExpired(): void {
		const now = this.#host.now();
		for (const [token, { expires }] of this.#issued) {
			if (expires > now) return;
			this.take(token);
		}
	}

	/** Voids the tickets of the viewer with this id, or all. */
	clear(id?: string): void {
		for (const [token, holder] of this.#reserved) if (id === undefined || holder === id) this.release(token);
		for (const [token, { as }] of this.#issued) if (id === undefined || as?.id === id) this.take(token);
	}
}
