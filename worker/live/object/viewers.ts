import { ERROR, PROTOCOL, READMIT, RECEIPT, VALUE } from '../../../protocol/live.ts';
import { RECEIPT_WINDOW, SPREAD_MS_PER_VIEWER } from '../common/tuning.ts';
import type { Host, Socket } from './ports.ts';

/** The newest value. `position` counts the characters of all values so far, so it is a revision too. */
export interface Published {
	text: string;
	position: number;
}

/** A socket's attachment. It changes with a receipt, never with an ordinary value. */
interface Viewer {
	protocol: string;
	until: number;
	/** The position up to which the viewer is known to have read. */
	read: number;
	/** A receipt that we have asked for and not yet got. */
	asked?: { message: string; position: number };
	/** Values were withheld, so the viewer needs the newest one. */
	behind?: boolean;
}

const POLICY_VIOLATION = 1008;

/** The open sockets, and what each may be sent. */
export class Viewers {
	readonly #host: Host;
	readonly #viewers = new Map<Socket, Viewer>();

	constructor(host: Host) {
		this.#host = host;
		for (const socket of host.sockets) {
			const viewer = socket.deserializeAttachment() as Viewer | null;
			if (viewer?.protocol === PROTOCOL) this.#viewers.set(socket, viewer);
			else this.#readmit(socket);
		}
	}

	get size(): number {
		return this.#viewers.size;
	}

	/** Adds a viewer who has the value at `position`, and brings it up to date. */
	add(socket: Socket, until: number, position: number, current: Published): void {
		const viewer = { protocol: PROTOCOL, until, read: current.position };
		this.#viewers.set(socket, viewer);
		socket.serializeAttachment(viewer);
		if (position !== current.position) this.#send(socket, viewer, VALUE + current.text);
	}

	broadcast({ text, position }: Published): void {
		const message = VALUE + text;
		const now = this.#host.now();
		const spread = this.#spread();

		for (const [socket, viewer] of this.#viewers) {
			if (now > viewer.until) {
				this.#readmit(socket, spread);
			} else if (viewer.asked && position - viewer.read > 2 * RECEIPT_WINDOW) {
				if (!viewer.behind) socket.serializeAttachment(Object.assign(viewer, { behind: true }));
			} else if (this.#write(socket, message) && !viewer.asked && position - viewer.read > RECEIPT_WINDOW) {
				this.#askReceipt(socket, viewer, position);
			}
		}
	}

	/** The only message that a viewer may send is the receipt that it was asked for. */
	takeReceipt(socket: Socket, message: unknown, current: Published | undefined): void {
		const viewer = this.#viewers.get(socket);
		if (!viewer?.asked || message !== viewer.asked.message || !current) {
			return this.remove(socket, POLICY_VIOLATION, 'Unexpected message');
		}

		const { until, behind, asked } = viewer;
		const fresh = {
			protocol: PROTOCOL,
			until,
			read: behind ? current.position - current.text.length : asked.position
		};
		this.#viewers.set(socket, fresh);
		socket.serializeAttachment(fresh);

		if (behind && this.#send(socket, fresh, VALUE + current.text) && current.text.length > RECEIPT_WINDOW) {
			this.#askReceipt(socket, fresh, current.position);
		}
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

	#askReceipt(socket: Socket, viewer: Viewer, position: number): void {
		viewer.asked = { message: RECEIPT + this.#host.token(), position };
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
