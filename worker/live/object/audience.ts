import type { Address } from '../common/calls.ts';
import type { Host, Socket } from './ports.ts';
import { Tickets } from './tickets.ts';
import { Viewers, type Published } from './viewers.ts';

/** Stored only while someone watches, and read only by the deployment that wrote it. */
interface Stored {
	deployment: string;
	callers: string[];
	address: Address;
	position: number;
	/** UTF-8, because storage may take two bytes for each character of a string. */
	value: Uint8Array;
}

const KEY = 'audience';

/** Everyone who watches one live value, and the value that they were last sent. */
export class Audience {
	readonly tickets: Tickets;
	readonly viewers: Viewers;
	/** The deployments whose Workers have called. */
	readonly callers: Set<string>;
	address: Address | undefined;
	current: Published | undefined;

	readonly #host: Host;
	#isStored: boolean;

	constructor(host: Host) {
		this.#host = host;
		this.tickets = new Tickets(host);
		this.viewers = new Viewers(host);

		const stored = host.store.get<Stored>(KEY);
		const isOurs = stored?.deployment === host.deployment;
		this.#isStored = stored !== undefined;
		this.callers = new Set(isOurs ? stored.callers : []);

		if (isOurs) {
			this.address = stored.address;
			this.current = { text: new TextDecoder().decode(stored.value), position: stored.position };
		} else {
			// Sockets can sleep through a deploy, and the new code has not admitted them.
			this.dismiss();
		}
	}

	/** An open ticket counts, or a write between the first value and the socket would be missed. */
	get isWatched(): boolean {
		return this.viewers.size + this.tickets.size > 0;
	}

	/** Sends a value to every viewer, unless they have it. Keeps nothing when there are none. */
	publish(address: Address, text: string): void {
		if (!this.isWatched || text === this.current?.text) return;

		const position = (this.current?.position ?? 0) + text.length;
		this.#host.store.put<Stored>(KEY, {
			deployment: this.#host.deployment,
			callers: [...this.callers],
			address,
			position,
			value: new TextEncoder().encode(text)
		});
		this.#isStored = true;
		this.address = address;
		this.current = { text, position };
		this.viewers.broadcast(this.current);
	}

	/** Turns a ticket into a viewer. `accept` is called only for a good ticket. */
	join(token: string, accept: () => Socket): boolean {
		const ticket = this.tickets.take(token);
		if (!ticket || !this.current) return false;
		this.viewers.add(accept(), ticket.until, ticket.position, this.current);
		return true;
	}

	/** Drops every viewer and ticket, and with them the value. */
	dismiss(): void {
		this.viewers.readmitAll();
		this.tickets.clear();
		this.current = undefined;
		if (this.#isStored) this.#host.store.delete(KEY);
		this.#isStored = false;
	}
}
