import { ERROR, includedMessage, READMIT, RECEIPT } from '../../../protocol/live.ts';
import type { Identity } from '../common/calls.ts';
import { RECEIPT_WINDOW, SPREAD_MS_PER_VIEWER } from '../common/tuning.ts';
import type { Cost } from './pacer.ts';
import { changeMessage, wholeMessage, type Published } from './patches/update.ts';
import type { Host, Socket } from './ports.ts';
import type { Ticket } from './tickets.ts';

/** For each version of the protocol, the characters that a viewer who got every broadcast has been sent. */
export type Offsets = Record<1 | 2, number>;

/** A socket's attachment. It changes with a receipt or a message for this viewer alone, never with a broadcast. */
export interface Attachment {
	/** Code that wakes to one that it does not know sends the viewer back through the app. */
	protocol: typeof ATTACHMENT;
	version: 1 | 2;
	/** From version 2. */
	tab: string | undefined;
	until: number;
	as?: Identity;
	/** Set for a viewer who gets no broadcasts, but values of its own: which one it was last sent. */
	own?: { fingerprint: string; position: number };
	/** The offset less this is what the viewer has been sent and is not known to have read. */
	read: number;
	/** A receipt that we have asked for and not yet got, and the characters that it vouches for. */
	asked?: { message: string; characters: number };
	/** Values are withheld until the receipt comes, and the viewer then needs the newest one. */
	behind?: boolean;
}

export interface Viewer {
	socket: Socket;
	state: Attachment;
	/** Of the last value that it was sent, or that its own was found to follow from. */
	position: number | undefined;
}

const ATTACHMENT = 'v2';
export const POLICY_VIOLATION = 1008;

/** The open sockets, and what each may be sent. */
export class Viewers {
	readonly offsets: Offsets;
	onRemove: ((viewer: Viewer) => void) | undefined;

	readonly #host: Host;
	readonly #viewers = new Map<Socket, Viewer>();
	readonly #own = new Set<Viewer>();

	/** The object hibernates only when its viewers have been sent the value at `position`. */
	constructor(host: Host, position?: number, offsets: Offsets = { 1: 0, 2: 0 }) {
		this.#host = host;
		this.offsets = offsets;
		for (const socket of host.sockets) {
			const state = socket.deserializeAttachment() as Attachment | null;
			if (state?.protocol === ATTACHMENT) this.#keep({ socket, state, position });
			else this.readmit(socket);
		}
	}

	get size(): number {
		return this.#viewers.size;
	}

	/** The viewers who are sent values of their own. */
	get own(): ReadonlySet<Viewer> {
		return this.#own;
	}

	get(socket: Socket): Viewer | undefined {
		return this.#viewers.get(socket);
	}

	/** Adds a viewer, and brings it up to date unless its values are its own. The current value includes its tab's `writes`. */
	add(socket: Socket, ticket: Ticket, current: Published, writes: number[]): Viewer {
		const { until, position, tab, as, fingerprint } = ticket;
		const version = tab === undefined ? 1 : 2;
		const own = fingerprint === undefined ? undefined : { fingerprint, position };
		const read = own ? 0 : this.offsets[version];
		const viewer: Viewer = {
			socket,
			state: { protocol: ATTACHMENT, version, tab, until, as, own, read },
			position
		};
		this.#keep(viewer);
		socket.serializeAttachment(viewer.state);
		const isOpen = writes.length === 0 || this.send(viewer, includedMessage(current.position, writes));
		if (isOpen && !own && position !== current.position) this.#sendWhole(viewer, current);
		return viewer;
	}

	/** Works out the step from `base` to `next`, and counts it in `offsets`. The result sends it. */
	prepare(base: Published | undefined, next: Published): () => Cost {
		const messages = { 1: '', 2: '' };
		for (const { state, position } of this.#viewers.values()) {
			if (!base || position !== base.position || state.behind || state.own) continue;
			messages[state.version] ||= state.version === 1 ? wholeMessage(next, 1) : changeMessage(base, next);
		}
		this.offsets[1] += messages[1].length;
		this.offsets[2] += messages[2].length;

		return () => {
			const cost = { messages: 0, characters: 0 };
			const [now, spread] = [this.#host.now(), this.#spread()];
			for (const viewer of this.#viewers.values()) {
				const { socket, state, position } = viewer;
				if (state.own) continue;
				if (now > state.until) {
					this.readmit(socket, spread);
				} else if (!state.behind) {
					const characters = this.#broadcastTo(
						viewer,
						messages[state.version],
						position === base?.position,
						next
					);
					cost.messages += Math.sign(characters);
					cost.characters += characters;
				}
			}
			return cost;
		};
	}

	/** Sends a value of a viewer's own, which `own` describes, unless the viewer has too much unread. */
	sendOwn(viewer: Viewer, message: string, own: Attachment['own']): boolean {
		if (this.#withholdsFrom(viewer) || !this.send(viewer, message)) return false;
		viewer.state.own = own;
		this.#count(viewer, message);
		return true;
	}

	/** Sends a message to the sockets of one tab. */
	tell(tab: string, message: string): void {
		for (const viewer of this.#viewers.values()) if (viewer.state.tab === tab) this.send(viewer, message);
	}

	/** Closes a socket whose message is not the receipt that it was asked for. */
	takeReceipt(socket: Socket, message: unknown, current: Published | undefined): void {
		const viewer = this.#viewers.get(socket);
		if (!viewer?.state.asked || message !== viewer.state.asked.message || !current) {
			return this.remove(socket, POLICY_VIOLATION, 'Unexpected message');
		}

		const { asked, behind, ...state } = viewer.state;
		viewer.state = { ...state, read: behind ? this.#offsetOf(viewer) : state.read + asked.characters };
		socket.serializeAttachment(viewer.state);
		if (behind && state.own) viewer.position = undefined;
		else if (behind) this.#sendWhole(viewer, current);
	}

	/** Sends the viewer with this id back through the app, or every viewer. */
	readmitAll(id?: string): void {
		const all = [...this.#viewers.values()].filter(({ state }) => id === undefined || state.as?.id === id);
		for (const { socket } of all) this.readmit(socket, all.length * SPREAD_MS_PER_VIEWER);
	}

	/** Ends every subscription with the JSON body of an error. */
	endAll(error: string): void {
		for (const viewer of this.#viewers.values()) this.end(viewer, error);
	}

	end(viewer: Viewer, error: string): void {
		if (this.send(viewer, ERROR + error)) this.remove(viewer.socket);
	}

	remove(socket: Socket, code = 1000, reason = ''): void {
		const viewer = this.#viewers.get(socket);
		if (viewer) {
			this.#viewers.delete(socket);
			this.#own.delete(viewer);
			this.onRemove?.(viewer);
		}
		try {
			// A socket is listed until its peer answers the close, and must not come back on waking.
			socket.serializeAttachment(null);
			socket.close(code, reason);
		} catch {
			// Closed already.
		}
	}

	/** False when the viewer has been removed instead. */
	send({ socket, state }: Viewer, message: string): boolean {
		if (this.#host.now() <= state.until) return this.#write(socket, message);
		this.readmit(socket, this.#spread());
		return false;
	}

	readmit(socket: Socket, spread = 0): void {
		try {
			socket.send(READMIT + spread);
		} catch {
			// Broken, which its viewer notices by itself.
		}
		this.remove(socket);
	}

	#keep(viewer: Viewer): void {
		this.#viewers.set(viewer.socket, viewer);
		if (viewer.state.own) this.#own.add(viewer);
	}

	/** Returns the characters sent. `message` has been counted for the viewer, whether or not it can use it. */
	#broadcastTo(viewer: Viewer, message: string, isOnBase: boolean, next: Published): number {
		const { socket, state } = viewer;
		if (this.#withholdsFrom(viewer)) return 0;
		if (isOnBase) {
			viewer.position = next.position;
			if (this.#write(socket, message)) this.#askReceiptIfDue(viewer);
			return message.length;
		}

		state.read += message.length;
		if (viewer.position !== next.position) return this.#sendWhole(viewer, next);
		socket.serializeAttachment(state);
		return 0;
	}

	#sendWhole(viewer: Viewer, value: Published): number {
		const message = wholeMessage(value, viewer.state.version);
		if (!this.send(viewer, message)) return 0;
		viewer.position = value.position;
		this.#count(viewer, message);
		return message.length;
	}

	/** Counts a message that only this viewer was sent. */
	#count(viewer: Viewer, message: string): void {
		viewer.state.read -= message.length;
		viewer.socket.serializeAttachment(viewer.state);
		this.#askReceiptIfDue(viewer);
	}

	#withholdsFrom(viewer: Viewer): boolean {
		const { socket, state } = viewer;
		if (!state.asked || this.#unread(viewer) <= 2 * RECEIPT_WINDOW) return false;
		socket.serializeAttachment(Object.assign(state, { behind: true }));
		return true;
	}

	#offsetOf({ state }: Viewer): number {
		return state.own ? 0 : this.offsets[state.version];
	}

	#unread(viewer: Viewer): number {
		return this.#offsetOf(viewer) - viewer.state.read;
	}

	#askReceiptIfDue(viewer: Viewer): void {
		const { socket, state } = viewer;
		const characters = this.#unread(viewer);
		if (state.asked || characters <= RECEIPT_WINDOW) return;
		state.asked = { message: RECEIPT + this.#host.token(), characters };
		socket.serializeAttachment(state);
		this.#write(socket, state.asked.message);
	}

	#write(socket: Socket, message: string): boolean {
		try {
			socket.send(message);
			return true;
		} catch {
			this.readmit(socket);
			return false;
		}
	}

	#spread(): number {
		return this.size * SPREAD_MS_PER_VIEWER;
	}
}
