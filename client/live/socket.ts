import { errorEvent, valueEvent } from '../../protocol/events.ts';
import { ERROR, HEARTBEAT_MS, PING, READMIT, RECEIPT, VALUE } from '../../protocol/live.ts';
import { BLOCKED_MS, OPEN_LIMIT_MS } from './tuning.ts';
import { Lost, type Feed } from './wait.ts';

/** Queries whose last socket did not open. One failure may be a lapsed ticket; two in a row are a block. */
const refused = new Set<string>();
let blockedUntil = 0;

export function socketsWork(): boolean {
	return Date.now() >= blockedUntil;
}

/** Presents a socket as an event stream that starts with `first`. Holds only the newest value. */
export function socketFeed(first: string, address: URL, query: string, signal: AbortSignal): Feed {
	let socket: WebSocket | undefined;
	let newest: string | undefined;
	let end: unknown;
	let opened = false;
	let heard = true;
	let wake: (() => void) | undefined;
	let timer = setTimeout(lose, OPEN_LIMIT_MS);

	function finish(reason: unknown): void {
		end ??= reason;
		clearTimeout(timer);
		socket?.close();
		wake?.();
	}

	function lose(): void {
		if (end) return;
		if (opened) return finish(new Lost());
		if (refused.delete(query)) blockedUntil = Date.now() + BLOCKED_MS;
		else refused.add(query);
		finish(new Lost(0));
	}

	function beat(): void {
		if (!heard) return lose();
		heard = false;
		socket!.send(PING);
		timer = setTimeout(beat, HEARTBEAT_MS);
	}

	function onMessage({ data }: MessageEvent<string>): void {
		heard = true;
		if (data[0] === RECEIPT) socket!.send(data);
		if (data[0] === VALUE) newest = valueEvent(data.slice(1));
		if (data[0] === ERROR) newest = errorEvent(data.slice(1));
		if (data[0] === READMIT) finish(new Lost(Number(data.slice(1))));
		wake?.();
	}

	signal.addEventListener('abort', () => finish(signal.reason));
	try {
		socket = new WebSocket(address.href.replace('http', 'ws'));
		socket.addEventListener('message', onMessage);
		socket.addEventListener('close', lose);
		// A content security policy refuses the socket with this event alone.
		socket.addEventListener('error', () => opened || lose());
		socket.addEventListener('open', () => {
			opened = true;
			refused.delete(query);
			clearTimeout(timer);
			beat();
		});
	} catch {
		lose();
	}

	return async () => {
		for (;;) {
			const event = first || newest;
			if (first) first = '';
			else newest = undefined;

			if (event) return new TextEncoder().encode(event);
			if (end) throw end;
			await new Promise<void>((resolve) => (wake = resolve));
		}
	};
}
