import { HEARTBEAT_MS, PING } from '../../../protocol/live.ts';
import { redeem, ticketQuery } from './call-object.ts';
import { describe, type Address, type WorkerRole } from './calls.ts';
import { Unreachable } from './delivery.ts';

export interface Listener {
	/** Closes the socket. */
	signal: AbortSignal;
	onMessage(message: string, send: (reply: string) => void): void;
	onLost(): void;
}

/** Makes the Worker a viewer: opens a socket to the object, and keeps up its heartbeat. */
export async function listen(
	{ address, ticket }: { address: Address; ticket: string },
	{ signal, onMessage, onLost }: Listener,
	role: WorkerRole
): Promise<void> {
	const socket = await open(address, ticket, role);
	let heard = true;

	function send(message: string): void {
		try {
			socket.send(message);
		} catch {
			// The socket has closed, and its close event says so.
		}
	}

	function close(): void {
		clearInterval(heartbeat);
		try {
			socket.close(1000);
		} catch {
			// Closed already.
		}
	}

	const heartbeat = setInterval(() => {
		if (!heard) return onLost();
		heard = false;
		send(PING);
	}, HEARTBEAT_MS);

	socket.addEventListener('message', ({ data }) => {
		heard = true;
		onMessage(String(data), send);
	});
	socket.addEventListener('close', onLost);
	socket.addEventListener('error', onLost);
	socket.accept();
	if (signal.aborted) close();
	else signal.addEventListener('abort', close);
}

async function open(address: Address, ticket: string, role: WorkerRole): Promise<WebSocket> {
	let cause: unknown;
	try {
		const response = await redeem(ticketQuery(address, ticket), role);
		if (response?.webSocket) return response.webSocket;
		await response?.body?.cancel();
	} catch (error) {
		cause = error;
	}
	throw new Unreachable(`Could not open a socket to ${describe(address)}.`, { cause });
}
