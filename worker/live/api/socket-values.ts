import { ERROR, READMIT, RECEIPT, VALUE } from '../../../protocol/live.ts';
import { describe } from '../common/calls.ts';
import { Unreachable } from '../common/delivery.ts';
import { Readmit, rethrowHttp } from '../common/failures.ts';
import { listen } from '../common/object-socket.ts';
import type { Grant } from '../serve/live-request.ts';

/**
 * Yields each value that follows a grant, until `signal` aborts.
 * Holds only the newest one, so a slow consumer skips values and costs no memory.
 */
export async function* socketValues(grant: Grant, signal: AbortSignal): AsyncGenerator<string> {
	let newest: string | undefined;
	let end: (() => never) | undefined;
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

	function onMessage(message: string, send: (reply: string) => void): void {
		if (message[0] === RECEIPT) send(message);
		if (message[0] === READMIT) fail(new Readmit());
		if (message[0] === ERROR) finish(() => rethrowHttp(message.slice(1)));
		if (message[0] === VALUE) {
			newest = message.slice(1);
			wake();
		}
	}

	// A generator that waits at `yield` is not woken by the signal, and its socket must close all the same.
	const finished = new AbortController();
	const over = AbortSignal.any([signal, finished.signal]);
	over.addEventListener('abort', wake);
	const onLost = (): void => fail(new Unreachable(`Lost the socket to ${describe(grant.address)}.`));
	await listen(grant, { signal: over, onMessage, onLost }, 'loop');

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
		finished.abort();
	}
}
