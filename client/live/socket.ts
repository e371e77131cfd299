import { HEARTBEAT_MS, PING, RECEIPT } from '../../protocol/live.ts';
import { BLOCKED_MS, OPEN_LIMIT_MS } from './tuning.ts';

let blockedUntil = 0;

export function socketsWork(): boolean {
	return Date.now() >= blockedUntil;
}

/** Passes on a socket's messages. Resolves when it is lost, with whether it had opened. */
export function readSocket(
	address: URL,
	query: { wasRefused?: boolean },
	signal: AbortSignal,
	onMessage: (message: string, socket: WebSocket) => void
): Promise<boolean> {
	let timer: Timer;
	let opened = false;
	let heard = true;

	return new Promise((resolve) => {
		const socket = new WebSocket(address.href.replace('http', 'ws'));
		timer = setTimeout(resolve, OPEN_LIMIT_MS);

		function beat(): void {
			if (!heard) return resolve(0);
			heard = false;
			socket.send(PING);
			timer = setTimeout(beat, HEARTBEAT_MS);
		}

		signal.addEventListener('abort', () => resolve(socket.close()));
		socket.addEventListener('close', resolve);
		// A content security policy refuses the socket with this event alone.
		socket.addEventListener('error', resolve);
		socket.addEventListener('open', () => {
			opened = true;
			query.wasRefused = false;
			clearTimeout(timer);
			beat();
		});
		socket.addEventListener('message', ({ data }) => {
			heard = true;
			if (data[0] === RECEIPT) socket.send(data);
			onMessage(data, socket);
		});
	})
		.catch(() => {})
		.then(() => {
			clearTimeout(timer);
			if (opened || signal.aborted) return true;
			if (query.wasRefused) blockedUntil = Date.now() + BLOCKED_MS;
			query.wasRefused = !query.wasRefused;
			return false;
		});
}
