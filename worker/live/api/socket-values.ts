import { ERROR, HEARTBEAT_MS, PING, READMIT, RECEIPT, VALUE } from '../../../protocol/live.ts';
import { objectId, redeem } from '../common/call-object.ts';
import { describe, type Address } from '../common/calls.ts';
import { Readmit, rethrowHttp, Unreachable } from '../common/failures.ts';

/**
 * Makes the Worker a viewer: yields each value from a socket to the object, until `signal` aborts.
 * Holds only the newest one, so a slow consumer skips values and costs no memory.
 */
export async function* socketValues(
	address: Address,
	ticket: string,
	signal: AbortSignal
): AsyncGenerator<string> {
	const socket = await open(address, ticket);

	let newest: string | undefined;
	let end: (() => never) | undefined;
	let heard = true;
	let changed = Promise.withResolvers<void>();

	const wake = (): void => changed.resolve();
	const finish = (reason: () => never): void => {
		end ??= reason;
		wake();
	};
	const fail = (error: Error): void =>
		finish(() => {
			throw error;
		});
	const lose = (): void => fail(new Unreachable(`Lost the socket to ${describe(address)}.`));

	socket.addEventListener('message', ({ data }) => {
		const message = String(data);
		heard = true;
		if (message[0] === RECEIPT) send(socket, message);
		if (message[0] === READMIT) fail(new Readmit());
		if (message[0] === ERROR) finish(() => rethrowHttp(message.slice(1)));
		if (message[0] === VALUE) {
			newest = message.slice(1);
			wake();
		}
	});
	socket.addEventListener('close', lose);
	socket.addEventListener('error', lose);
	signal.addEventListener('abort', wake);
	socket.accept();

	const heartbeat = setInterval(() => {
		if (!heard) return lose();
		heard = false;
		send(socket, PING);
	}, HEARTBEAT_MS);

	// A generator that waits at `yield` is not woken by the signal, and must let go all the same.
	const release = (): void => {
		clearInterval(heartbeat);
		signal.removeEventListener('abort', wake);
		signal.removeEventListener('abort', release);
		try {
			socket.close(1000);
		} catch {
			// Closed already.
		}
	};
	signal.addEventListener('abort', release);

	try {
		while (!signal.aborted) {
			// The end comes first: a value that waited here must not outlive a `disconnect()`.
			end?.();
			const value = newest;
			newest = undefined;
			if (value !== undefined) yield value;
			else await (changed = Promise.withResolvers()).promise;
		}
	} finally {
		release();
	}
}

async function open(address: Address, ticket: string): Promise<WebSocket> {
	let cause: unknown;
	try {
		const response = await redeem(objectId(address).toString(), ticket);
		if (response?.webSocket) return response.webSocket;
		await response?.body?.cancel();
	} catch (error) {
		cause = error;
	}
	throw new Unreachable(`Could not open a socket to ${describe(address)}.`, { cause });
}

function send(socket: WebSocket, message: string): void {
	try {
		socket.send(message);
	} catch {
		// The socket has closed, and its close event says so.
	}
}
