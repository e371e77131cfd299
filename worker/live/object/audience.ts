import { includedMessage } from '../../../protocol/live.ts';
import type { Address, Tab, WorkerRole } from '../common/calls.ts';
import type { Origins } from './origins.ts';
import { Pacer } from './pacer.ts';
import type { Published } from './patches/update.ts';
import type { Context, Host, Socket } from './ports.ts';
import { Tickets } from './tickets.ts';
import { Viewers, type Offsets, type Viewer } from './viewers.ts';
import { Views } from './views.ts';

/** Stored only while someone watches, and read only by the deployment that wrote it. */
interface Stored {
	deployment: string;
	callers: string[];
	origins?: string[];
	address: Address;
	position: number;
	offsets: Offsets;
	/** UTF-8, because storage may take two bytes for each character of a string. Empty for a presence. */
	value: Uint8Array;
}

const KEY = 'audience';

/** The clock stands still while the object works. This is more than it can publish in that time. */
const POSITIONS_PER_MS = 1000;

/** Everyone who watches one live value, and its newest value. */
export class Audience {
	readonly tickets: Tickets;
	readonly viewers: Viewers;
	readonly views: Views;
	/** The deployments whose Workers have called. */
	readonly callers: Set<string>;
	address: Address | undefined;
	current: Published | undefined;

	readonly #host: Host;
	readonly #origins: Origins;
	readonly #pacer: Pacer;
	/** What viewers were last sent. It trails `current` only while the pacer holds changes back. */
	#sent: Published | undefined;
	#isStored: boolean;
	#lastPosition = 0;

	constructor(context: Context) {
		const { host } = context;
		this.#host = host;
		this.#origins = context.origins;
		this.tickets = new Tickets(host);
		this.#pacer = new Pacer(host, () => this.#prepareSend()());

		const stored = host.store.get<Stored>(KEY);
		this.#origins.add(stored?.origins);
		const isOurs = stored?.deployment === host.deployment;
		this.viewers = isOurs ? new Viewers(host, stored.position, stored.offsets) : new Viewers(host);
		this.views = new Views(context, this.viewers);
		this.#isStored = stored !== undefined;
		this.callers = new Set(isOurs ? stored.callers : []);

		if (isOurs) {
			this.address = stored.address;
			this.#lastPosition = stored.position;
			this.#startFrom({ text: new TextDecoder().decode(stored.value), position: stored.position });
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

	/** A presence stores no list, and makes it again from its sockets. */
	restore(text: string): void {
		this.#startFrom({ text, position: this.#nextPosition() });
	}

	/** Sends a value to every viewer, unless they have it. Keeps nothing when there are none. `tab` has caused it. */
	publish(address: Address, text: string, tab?: Tab): void {
		if (!this.isWatched) return;
		if (text === this.current?.text) return this.acknowledge(tab);

		const position = this.#nextPosition();
		this.address = address;
		this.current = { text, position };
		// Refreshes share loads already, and `refresh()` promises that its value has been sent. A presence paces itself.
		const send = address.kind !== 'room' || this.#pacer.admits() ? this.#prepareSend() : undefined;

		if (address.kind !== 'presence') this.#store(text);
		else if (!this.#isStored) this.#store('');
		// First, so that the tab never takes this value for one without its write.
		this.#tell(tab);
		send?.();
	}

	/** Tells a tab that the current value includes its write. */
	acknowledge(tab: Tab | undefined): void {
		if (!tab) return;
		this.#tell(tab);
		this.sendViews();
	}

	/** Catches up the viewers whose values are their own, unless the pacer is about to. */
	sendViews(): void {
		if (this.current && this.#sent === this.current) this.views.send(this.address!, this.current);
	}

	/** Turns a ticket into a viewer. `accept` is called only for a good ticket. */
	join(
		token: string,
		accept: () => Socket,
		writesOf: (tab: string) => number[],
		role?: WorkerRole
	): Viewer | undefined {
		const ticket = this.tickets.take(token);
		if (!ticket || !this.current) return undefined;
		const tab = role === 'loop' ? undefined : ticket.tab;
		const viewer = this.viewers.add(
			accept(),
			{ ...ticket, tab },
			this.current,
			tab === undefined ? [] : writesOf(tab)
		);
		if (viewer.state.own) this.views.add(viewer, this.current);
		return viewer;
	}

	/** Drops every viewer and ticket, and with them the value. */
	dismiss(): void {
		this.viewers.readmitAll();
		this.tickets.clear();
		this.#startFrom(undefined);
		this.#pacer.sent({ messages: 0, characters: 0 });
		if (this.#isStored) this.#host.store.delete(KEY);
		this.#isStored = false;
	}

	#startFrom(value: Published | undefined): void {
		this.current = this.#sent = value;
		this.views.wakeAt(value);
	}

	#store(text: string): void {
		this.#host.store.put<Stored>(KEY, {
			deployment: this.#host.deployment,
			callers: [...this.callers],
			origins: this.#origins.all,
			address: this.address!,
			position: this.position,
			offsets: this.viewers.offsets,
			value: new TextEncoder().encode(text)
		});
		this.#isStored = true;
	}

	#tell(tab: Tab | undefined): void {
		if (tab) this.views.expect(tab.id, this.position);
		if (tab?.write !== undefined) this.viewers.tell(tab.id, includedMessage(this.position, [tab.write]));
	}

	#prepareSend(): () => void {
		const send = this.viewers.prepare(this.#sent, this.current!);
		this.#sent = this.current;
		return () => {
			const { messages, characters } = send();
			// The views are still to be made, so the last ones stand for them.
			this.#pacer.sent({
				messages: messages + this.viewers.own.size,
				characters: characters + this.views.characters
			});
			this.sendViews();
		};
	}

	/** Taken from the clock, so that it grows across resets and times with no viewers, at no cost in storage. */
	#nextPosition(): number {
		return (this.#lastPosition = Math.max(this.#lastPosition + 1, this.#host.now() * POSITIONS_PER_MS));
	}
}
