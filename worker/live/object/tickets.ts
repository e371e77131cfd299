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
}

const PREFIX = 'ticket:';

/** Viewers who have been admitted but have no socket yet. */
export class Tickets {
	readonly #host: Host;
	/** Still waiting for a first value. The open call keeps the object awake, so memory will do. */
	readonly #reserved = new Set<string>();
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

	reserve(): string {
		const token = this.#host.token();
		this.#reserved.add(token);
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

	clear(): void {
		this.#reserved.clear();
		for (const token of this.#issued.keys()) this.take(token);
	}
}
