import { ERROR, includedMessage, READMIT, RECEIPT, VALUE } from '../../../protocol/live.ts';
import { RECEIPT_WINDOW, SPREAD_MS_PER_VIEWER } from '../common/tuning.ts';
import type { Host, Socket } from './ports.ts';
import type { Ticket } from './tickets.ts';

/** The newest value. */
export interface Published {
	text: string;
	/** Only grows. A tab compares it with the position of its write. */
	position: number;
	/** The characters of all values so far, by which viewers are asked for receipts. */
	offset: number;
}

/** A socket's attachment. It changes with a receipt, never with an ordinary value. */
interface Viewer {
	/** Code that wakes to one that it does not know sends the viewer back through the app. */
	protocol: typeof ATTACHMENT;
	/** The id of a tab that speaks version 2. */
	tab: string | undefined;
	until: number;
	/** The offset up to which the viewer is known to have read. */
	read: number;
	/** A receipt that we have asked for and not yet got. */
	asked?: { message: string; offset: number };
	/** Values were withheld, so the viewer needs the newest one. */
	behind?: boolean;
}

const ATTACHMENT = 'v2';
const POLICY_VIOLATION = 1008;

/** The open sockets, and what each may be sent. */
export class Viewers {
	readonly #host: Host;
	readonly #viewers = new Map<Socket, Viewer>();

	constructor(host: Host) {
		this.#host = host;
		for (const socket of host.sockets) {
			const viewer = socket.deserializeAttachment() as Viewer | null;
			if (viewer?.protocol === ATTACHMENT) this.#viewers.set(socket, viewer);
			else this.#readmit(socket);
		}
	}

	get size(): number {
		return this.#viewers.size;
	}

	/** Adds a viewer, and brings it up to date. The current value includes its tab's `writes`. */
	add(socket: Socket, { until, position, tab }: Ticket, current: Published, writes: number[]): void {
		const viewer: Viewer = { protocol: ATTACHMENT, tab, until, read: current.offset };
		this.#viewers.set(socket, viewer);
		socket.serializeAttachment(viewer);
		if (writes.length > 0 && !this.#send(socket, viewer, includedMessage(current.position, writes))) return;
		if (position !== current.position) this.#send(socket, viewer, valueMessage(current, tab !== undefined));
	}

	broadcast(current: Published): void {
		const { offset } = current;
		const [v1, v2] = [valueMessage(current, false), valueMessage(current, true)];
		const now = this.#host.now();
		const spread = this.#spread();

		for (const [socket, viewer] of this.#viewers) {
			if (now > viewer.until) {
				this.#readmit(socket, spread);
			} else if (viewer.asked && offset - viewer.read > 2 * RECEIPT_WINDOW) {
				if (!viewer.behind) socket.serializeAttachment(Object.assign(viewer, { behind: true }));
			} else if (
				this.#write(socket, viewer.tab === undefined ? v1 : v2) &&
				!viewer.asked &&
				offset - viewer.read > RECEIPT_WINDOW
			) {
				this.#askReceipt(socket, viewer, offset);
			}
		}
	}

	/** Sends a message to the sockets of one tab. */
	tell(tab: string, message: string): void {
		for (const [socket, viewer] of this.#viewers) if (viewer.tab === tab) this.#send(socket, viewer, message);
	}

	/** The only message that a viewer may send is the receipt that it was asked for. */
	takeReceipt(socket: Socket, message: unknown, current: Published | undefined): void {
		const viewer = this.#viewers.get(socket);
		if (!viewer?.asked || message !== viewer.asked.message || !current) {
			return this.remove(socket, POLICY_VIOLATION, 'Unexpected message');
		}

		const { tab, until, behind, asked } = viewer;
		const read = behind ? current.offset - current.text.length : asked.offset;
		const fresh: Viewer = { protocol: ATTACHMENT, tab, until, read };
		this.#viewers.set(socket, fresh);
		socket.serializeAttachment(fresh);

		const isSent = behind && this.#send(socket, fresh, valueMessage(current, tab !== undefined));
		if (isSent && current.text.length > RECEIPT_WINDOW) this.#askReceipt(socket, fresh, current.offset);
	}

	/** Sends every viewer back through the app. */
	readmitAll(): void {
		const spread = this.#spread();
		for (const socket of this.#viewers.keys()) this.#readmit(socket, spread);
	}

	/** Ends every subscription with the JSON body of an error. */
	endAll(error: string): void {
		for (const [socket, viewer] of this.#viewers) {
			if (this.#send(socket, viewer, ERROR + error)) this.remove(socket);
		}
	}

	remove(socket: Socket, code = 1000, reason = ''): void {
		this.#viewers.delete(socket);
		try {
			// A socket is listed until its peer answers the close, and must not come back on waking.
			socket.serializeAttachment(null);
			socket.close(code, reason);
		} catch {
			// Closed already.
		}
	}

	#askReceipt(socket: Socket, viewer: Viewer, offset: number): void {
		viewer.asked = { message: RECEIPT + this.#host.token(), offset };
		socket.serializeAttachment(viewer);
		this.#write(socket, viewer.asked.message);
	}

	#send(socket: Socket, viewer: Viewer, message: string): boolean {
		if (this.#host.now() <= viewer.until) return this.#write(socket, message);
		this.#readmit(socket, this.#spread());
		return false;
	}

	#write(socket: Socket, message: string): boolean {
		try {
			socket.send(message);
			return true;
		} catch {
			this.#readmit(socket);
			return false;
		}
	}

	#readmit(socket: Socket, spread = 0): void {
		try {
			socket.send(READMIT + spread);
		} catch {
			// Broken, which its viewer notices by itself.
		}
		this.remove(socket);
	}

	#spread(): number {
		return this.size * SPREAD_MS_PER_VIEWER;
	}
}

function valueMessage({ text, position }: Published, isV2: boolean): string {
	return VALUE + (isV2 ? position : '') + text;
}
