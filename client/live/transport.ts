// The build adds this module to each `*.remote.*` module that has a live query.

import { backOff } from '../../protocol/back-off.ts';
import { EVENT_STREAM, isEventStream } from '../../protocol/events.ts';
import { OFFER_AGAIN, OFFER_HEADER, OFFER_SOCKET, PROTOCOL, SOCKET_HEADER } from '../../protocol/live.ts';
import { intercept } from '../intercept.ts';
import { socketFeed, socketsWork } from './socket.ts';
import { streamFeed } from './stream.ts';
import { LONGEST_WAIT_MS } from './tuning.ts';
import { Lost, pause, unlessSilent, type Feed } from './wait.ts';

/** The queries that lost their connection, each with the time over which its viewers should return. */
const lost = new Map<string, number>();

/** Takes over SvelteKit's requests for live queries, whose URLs start with `prefix`. */
export function install(prefix: string): void {
	intercept('live', (network, input, init) =>
		typeof input === 'string' &&
		input.startsWith(prefix) &&
		new Headers(init?.headers).get('accept') === EVENT_STREAM
			? subscribe(network, input, init!)
			: network(input, init)
	);
}

/** Tries until there is an answer that SvelteKit should see: it gives up for good after most faults. */
async function subscribe(network: typeof fetch, url: string, init: RequestInit): Promise<Response> {
	const signal = init.signal ?? new AbortController().signal;
	const spread = lost.get(url);
	lost.delete(url);

	// SvelteKit aborts when the browser goes offline, and asks again when it is back.
	signal.addEventListener('abort', () => navigator.onLine || lost.set(url, 0));
	if (spread) await pause(Math.random() * spread, signal);

	for (let failures = 0; ; failures++) {
		const attempt = new AbortController();
		const headers = new Headers(init.headers);
		const offer = [PROTOCOL, socketsWork() && OFFER_SOCKET, spread !== undefined && OFFER_AGAIN];
		headers.set(OFFER_HEADER, offer.filter(Boolean).join(' '));
		const over = AbortSignal.any([signal, attempt.signal]);

		try {
			const response = await unlessSilent(network(url, { ...init, headers, signal: over }));
			if (response.status >= 500 || response.status === 429) throw new Lost();
			if (!isEventStream(response)) return response;

			const path = response.headers.get(SOCKET_HEADER);
			const feed = path
				? socketFeed(await unlessSilent(response.text()), new URL(path, response.url), url, over)
				: streamFeed(response);
			return new Response(await toBody(feed, url, attempt), response);
		} catch {
			attempt.abort();
			await pause(backOff(failures, LONGEST_WAIT_MS), signal);
		}
	}
}

/** Resolves once the feed has begun, because SvelteKit does not retry a fault before the first value. */
async function toBody(feed: Feed, url: string, attempt: AbortController): Promise<ReadableStream> {
	let first: ReturnType<Feed> | undefined = feed();
	await first;

	return new ReadableStream(
		{
			async pull(controller) {
				try {
					const chunk = await (first ?? feed());
					first = undefined;
					if (chunk) controller.enqueue(chunk);
					else controller.close();
				} catch (error) {
					if (error instanceof Lost) lost.set(url, error.spread);
					attempt.abort();
					// An error in the body is what makes SvelteKit subscribe again.
					throw error;
				}
			},
			cancel: () => attempt.abort()
		},
		{ highWaterMark: 0 }
	);
}
