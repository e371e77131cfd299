import { includedMessage } from '../../../protocol/live.ts';
import type { Address, Tab } from '../common/calls.ts';
import { Pacer } from './pacer.ts';
import type { Host, Socket } from './ports.ts';
import { Tickets } from './tickets.ts';
import type { Published } from './patches/update.ts';
import { Viewers, type Offsets } from './viewers.ts';

/** Stored only while someone watches, and read only by the deployment that wrote it. */
interface Stored {
	deployment: string;
	callers: string[];
	address: Address;
	position: number;
	offsets: Offsets;
	/** UTF-8, because storage may take two bytes for each character of a string. */
	value: Uint8Array;
}

const KEY = 'audience';

/** The clock stands still while the object works. This is more than it can publish in that time. */
const POSITIONS_PER_MS = 1000;

/** Everyone who watches one live value, and its newest value. */
export class Audience {
	readonly tickets: Tickets;
	readonly viewers: Viewers;
	/** The deployments whose Workers have called. */
	readonly callers: Set<string>;
	address: Address | undefined;
	current: Published | undefined;

	readonly #host: Host;
	readonly #pacer: Pacer;
	/** What viewers were last sent. It trails `current` only while the pacer holds changes back. */
	#sent: Published | undefined;
	#isStored: boolean;
	#lastPosition = 0;

	constructor(host: Host) {
		this.#host = host;
		this.tickets = new Tickets(host);
		this.#pacer = new Pacer(host, () => this.#prepareSend()());

		const stored = host.store.get<Stored>(KEY);
		const isOurs = stored?.deployment === host.deployment;
		this.viewers = isOurs ? new Viewers(host, stored.position, stored.offsets) : new Viewers(host);
		this.#isStored = stored !== undefined;
		this.callers = new Set(isOurs ? stored.callers : []);

		if (isOurs) {
			this.address = stored.address;
			this.current = this.#sent = { text: new TextDecoder().decode(stored.value), position: stored.position };
			this.#lastPosition = stored.position;
		} else {
			// Sockets can sleep through a deploy, and the new code has not admitted them.
			this.dismiss();
		}
	}

	/** An open ticket counts, or a write between the first value and the socket would be missed. */
	get isWatched(): boolean {
		return this.viewers.size + this.tickets.size > 0;
	}

	/** The position from which on values include every write so far. */
	get position(): number {
		return this.current?.position ?? this.#nextPosition();
	}

	/** Sends a value to every viewer, unless they have it. Keeps nothing when there are none. `tab` has caused it. */
	publish(address: Address, text: string, tab?: Tab): void {
		if (!this.isWatched) return;
		if (text === this.current?.text) return this.acknowledge(tab);

		const position = this.#nextPosition();
		this.address = address;
		this.current = { text, position };
		// A loader's refreshes share loads already, and `refresh()` promises that its value has been sent.
		const send = address.kind === 'shared' || this.#pacer.admits() ? this.#prepareSend() : undefined;

		this.#host.store.put<Stored>(KEY, {
			deployment: this.#host.deployment,
			callers: [...this.callers],
			address,
			position,
			offsets: this.viewers.offsets,
			value: new TextEncoder().encode(text)
		});
		this.#isStored = true;
		// First, so that the tab never takes this value for one without its write.
		this.acknowledge(tab);
		send?.();
	}

	/** Tells a tab that the current value includes its optimistic write. */
	acknowledge(tab: Tab | undefined): void {
		if (tab?.write !== undefined) this.viewers.tell(tab.id, includedMessage(this.position, [tab.write]));
	}

	/** Turns a ticket into a viewer. `accept` is called only for a good ticket. */
	join(token: string, accept: () => Socket, writesOf: (tab: string) => number[], version?: number): boolean {
		const ticket = this.tickets.take(token);
		if (!ticket || !this.current) return false;
		const tab = version === 1 ? undefined : ticket.tab;
		this.viewers.add(accept(), { ...ticket, tab }, this.current, tab === undefined ? [] : writesOf(tab));
		return true;
	}

	/** Drops every viewer and ticket, and with them the value. */
	dismiss(): void {
		this.viewers.readmitAll();
		this.tickets.clear();
		this.current = this.#sent = undefined;
		this.#pacer.sent({ messages: 0, characters: 0 });
		if (this.#isStored) this.#host.store.delete(KEY);
		this.#isStored = false;
	}

	#prepareSend(): () => void {
		const send = this.viewers.prepare(this.#sent, this.current!);
		this.#sent = this.current;
		return () => this.#pacer.sent(send());
	}

	/** Taken from the clock, so that it grows across resets and times with no viewers, at no cost in storage. */
	#nextPosition(): number {
		return (this.#lastPosition = Math.max(this.#lastPosition + 1, this.#host.now() * POSITIONS_PER_MS));
	}
}
