// One subscription to a `World`, whose messages wait until a test lets them arrive.

import { stringify } from 'devalue';
import { includedMessage } from '../../protocol/live.ts';

export class Connection {
	inbox = [];
	isLost = false;
	#world;
	#ticket;
	#socket;

	/** With a `tab`, it speaks version 2. */
	constructor(world, tab, id = tab?.id) {
		this.#world = world;
		const terms = { since: world.now, until: Infinity, resumed: false };
		const as = id && { id, text: stringify({ id }) };
		this.asked = world
			.call({ type: 'subscribe', terms, as, hasView: !!world.view }, { tab, version: tab ? 2 : 1 })
			.then((outcome) => {
				if (!outcome?.ok) return void (this.isLost = true);
				const { text, ticket, position = '', writes = [] } = outcome.value;
				if (writes.length > 0) this.inbox.push(includedMessage(position, writes));
				this.inbox.push(`v${position}${text}`);
				this.#ticket = ticket;
			});
	}

	get isOpen() {
		return this.#world.sockets.has(this.#socket);
	}

	get hasTicket() {
		return this.#ticket !== undefined;
	}

	/** Nothing more will arrive. */
	get isOver() {
		return this.inbox.length === 0 && (this.isLost || (this.#socket !== undefined && !this.isOpen));
	}

	/** Opens the socket, if there is a ticket for it. */
	join() {
		if (!this.#ticket) return;
		this.#socket = this.#world.join(this.#ticket, (message) => this.inbox.push(message));
		this.#ticket = undefined;
		this.isLost ||= !this.#socket;
	}

	/** The next message, which is answered if it asks for a receipt. */
	take() {
		const message = this.inbox.shift();
		if (message?.[0] === '?' && this.isOpen) this.#world.hub.message(this.#socket, message);
		return message;
	}

	send(message) {
		if (this.isOpen) this.#world.hub.message(this.#socket, message);
	}

	/** The runtime answers a heartbeat, and notes when it came. */
	beat() {
		if (this.isOpen) this.#socket.heardAt = this.#world.now;
	}

	close() {
		if (this.isOpen) this.#world.hub.leave(this.#socket);
	}
}
