// One try at a subscription: SvelteKit's request, then the socket or stream that follows from it.

import { backOff } from '../../protocol/back-off.ts';
import { errorEvent, isEventStream } from '../../protocol/events.ts';
import {
	END_OF_STREAM,
	ERROR,
	OFFER_AGAIN,
	OFFER_HEADER,
	OFFER_SOCKET,
	READMIT,
	SOCKET_HEADER,
	VALUE_HEADER
} from '../../protocol/live.ts';
import { nextOrder, update } from './channel.ts';
import { eventStream, PLACEHOLDER_EVENT } from './kit.ts';
import { messageReader, parseMessage } from './messages.ts';
import { withOffer } from './offer.ts';
import { nextValue } from './reuse.ts';
import { readSocket, socketsWork } from './socket.ts';
import {
	FULL_RETRIES,
	HANDOVER_MS,
	HTTP1_STREAMS,
	HTTP2_STREAMS,
	LONGEST_WAIT_MS,
	MAX_CONNECTIONS,
	SILENCE_MS,
	SPREAD_MS
} from './tuning.ts';
import { streams, type Entry } from './use.ts';

const TOO_MANY =
	'{"status":503,"message":"Too many live queries: the browser has no connection left. Join some into one."}';

/** For each query that is connected or connecting, what closes that. */
const open = new Map<Entry, () => void>();
const failures = new WeakMap<Entry, number>();

/**
 * SvelteKit gives up for good after most faults, and `refreshAll()` waits for an answer. So a try that
 * fails is answered too, with a stream that breaks after the back-off, and SvelteKit then asks again.
 */
export function connect(
	network: typeof fetch,
	url: string,
	init: RequestInit,
	entry: Entry
): Promise<Response> {
	const wanted = init.signal!;
	const [answer, send, events] = eventStream(wanted);
	const connection = new AbortController();
	const { signal } = connection;
	// It stays until this one has a value, or the object would have no viewer in between and load again.
	const closePrevious = open.get(entry);
	const earlierFailures = failures.get(entry) ?? 0;
	const read = messageReader(entry, (nodes) => nextValue(entry, nodes));
	/** The time over which viewers return. Unset before the first value, when there is a back-off instead. */
	let spread: number | undefined;
	let silence: Timer;

	function close(): void {
		closePrevious?.();
		connection.abort();
		clearTimeout(silence);
		if (open.get(entry) !== close) return;
		open.delete(entry);
		update(entry, { isDown: true });
	}

	function leave(ms: number | undefined): void {
		spread = ms;
		close();
	}

	function heard(): void {
		clearTimeout(silence);
		silence = setTimeout(close, SILENCE_MS);
	}

	function onValue(): void {
		spread ??= SPREAD_MS;
		failures.delete(entry);
		closePrevious?.();
	}

	return new Promise((resolve, reject) => {
		function onMessage(message: string): void {
			// The visitor may have signed out since SvelteKit dropped this connection.
			if (wanted.aborted || signal.aborted) return;
			const [type, number, content] = parseMessage(message);
			if (type === ERROR) send(errorEvent(content));
			if (type === READMIT) return leave(number);
			try {
				if (!read([type, number, content])) return;
			} catch (error) {
				// A new subscription starts with the whole value.
				console.error(error);
				return leave(spread && 0);
			}
			onValue();
			resolve(answer);
		}

		/** Resolves with whether the query has come to its end. */
		async function follow(): Promise<boolean | void> {
			const limit = location.protocol === 'http:' ? HTTP1_STREAMS : HTTP2_STREAMS;
			if (!closePrevious && (open.size >= MAX_CONNECTIONS || streams().length >= limit)) {
				return void (earlierFailures < FULL_RETRIES || send(errorEvent(TOO_MANY)));
			}
			open.set(entry, close);
			if (closePrevious) setTimeout(closePrevious, HANDOVER_MS);
			heard();

			const words = [socketsWork() && OFFER_SOCKET, entry.isDown && entry.receivedAt && OFFER_AGAIN];
			const response = await network(url, { ...withOffer(init, words), signal });
			const { headers, status } = response;
			if (status >= 500 || status === 429 || wanted.aborted) return;
			if (!isEventStream(response)) {
				// An error or a redirect, whose body must not be cut off.
				const body = await response.blob();
				resolve(new Response(body, response));
				return true;
			}

			const path = headers.get(SOCKET_HEADER);
			const id = headers.get(VALUE_HEADER) ?? '';
			const isPlain = !path && !id;
			headers.forEach((value, name) => answer.headers.set(name, value));
			Object.assign(entry, { id, hasSocket: !!path, tick: () => send(PLACEHOLDER_EVENT) });
			if (isPlain) {
				update(entry, { isDown: false, shown: undefined });
				resolve(answer);
			}
			entry.optimism?.update();

			const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
			let rest = '';
			for (let chunk; (chunk = (await reader.read()).value); heard()) {
				rest += chunk;
				if (isPlain) {
					send(chunk);
					entry.receivedAt = nextOrder();
					onValue();
					rest = rest.slice(-END_OF_STREAM.length);
				} else if (chunk.includes('\n')) {
					const lines = rest.split('\n');
					rest = lines.pop()!;
					for (const line of lines) if (line) onMessage(line.slice('data: '.length));
				}
			}
			if (isPlain) return rest === END_OF_STREAM || !headers.has(OFFER_HEADER);

			clearTimeout(silence);
			if (
				path &&
				!wanted.aborted &&
				!(await readSocket(new URL(path, response.url), entry, signal, onMessage))
			)
				spread = 0;
		}

		wanted.addEventListener('abort', () => {
			reject(wanted.reason);
			// When SvelteKit reconnects, it does so before this runs.
			setTimeout(() => open.get(entry) === close && close());
		});
		// An open socket would keep the page from the browser's back-forward cache.
		addEventListener('pagehide', close, { signal });

		follow()
			.catch(() => {})
			.then((isOver) => {
				const isReplaced = wanted.aborted && !signal.aborted;
				// One that was cut short while it connected leaves its forerunner to its successor.
				if (!isReplaced) close();
				if (wanted.aborted) return;
				if (isOver) return events.close();

				update(entry, { isDown: true });
				const lost = new TypeError('The connection of a live query was lost.');
				// Before its first value, SvelteKit takes any fault for the end.
				if (!entry.query?.ready) send(PLACEHOLDER_EVENT);
				else if (!navigator.onLine) reject(lost);
				resolve(answer);

				if (spread === undefined) failures.set(entry, earlierFailures + 1);
				setTimeout(
					() => events.error(lost),
					spread === undefined ? backOff(earlierFailures, LONGEST_WAIT_MS) : Math.random() * spread
				);
			});
	});
}
