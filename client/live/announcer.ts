import { HEARTBEAT_MS, PING } from '../../protocol/live.ts';
import { STATUS, STATUS_INTERVAL_MS } from '../../protocol/presence.ts';
import { POST_INTERVAL_MS, POST_LIMIT_MS } from './tuning.ts';
import type { Entry } from './use.ts';

/** Resolves once the next may be sent, with whether this one has gone. */
type Send = (message: string) => Promise<boolean>;

/** Sends a tab's newest status to a presence, no more often than the object allows, and again on each new connection. */
export class Announcer {
	#status: { text: string; at: number } | undefined;
	#send: Send | undefined;
	#isUnsent = false;
	#isSending = false;

	set(text: string): void {
		this.#status = { text, at: performance.now() };
		this.#sendNewest();
	}

	useSocket(socket: WebSocket, over: AbortSignal): void {
		this.#use(over, async (message) => {
			// On a line that has stalled, statuses would pile up and then arrive as a flood.
			const isFree = socket.readyState === socket.OPEN && socket.bufferedAmount === 0;
			if (isFree) socket.send(message);
			await pause(STATUS_INTERVAL_MS);
			return isFree;
		});
	}

	/** Without a socket, requests carry the statuses, and the heartbeat that shows that the tab is still there. */
	useRequests(url: URL, over: AbortSignal): void {
		const post: Send = async (body) => {
			const signal = AbortSignal.any([over, AbortSignal.timeout(POST_LIMIT_MS)]);
			const status = await fetch(url, { method: 'POST', body, signal }).then(
				(response) => response.status,
				() => 0
			);
			// A refusal means that the stream is over, which it will say itself.
			const isDone = status > 0 && status < 500;
			await pause(isDone ? POST_INTERVAL_MS : 4 * POST_INTERVAL_MS);
			return isDone;
		};
		const heartbeat = setInterval(post, HEARTBEAT_MS, PING);
		over.addEventListener('abort', () => clearInterval(heartbeat));
		this.#use(over, post);
	}

	#use(over: AbortSignal, send: Send): void {
		this.#send = send;
		over.addEventListener('abort', () => this.#send === send && (this.#send = undefined));
		this.#sendNewest();
	}

	async #sendNewest(): Promise<void> {
		this.#isUnsent = true;
		if (this.#isSending) return;
		this.#isSending = true;
		while (this.#isUnsent && this.#status && this.#send) {
			const { text, at } = this.#status;
			this.#isUnsent = false;
			if (!(await this.#send(`${STATUS}${Math.round(performance.now() - at)} ${text}`)))
				this.#isUnsent = true;
		}
		this.#isSending = false;
	}
}

export function announcerOf(entry: Entry): Announcer {
	return (entry.announcer ??= new Announcer()) as Announcer;
}

function pause(ms: number): Promise<void> {
	return new Promise((resolve) => setTimeout(resolve, ms));
}
