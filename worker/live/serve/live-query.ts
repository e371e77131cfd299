import { isEventStream, valueEvent } from '../../../protocol/events.ts';
import { END_OF_STREAM, OFFER_HEADER, OFFER_V1 } from '../../../protocol/live.ts';
import { app } from '../../core/app.ts';
import { asSecret } from '../../core/private.ts';
import type { RequestUrl } from '../../core/request-url.ts';
import { scope } from '../../core/scope.ts';
import { errorResponse } from '../../kit/error-response.ts';
import { isLiveQuery } from '../../kit/remote-wire.ts';
import { render } from '../../kit/server.ts';
import { handOff } from './hand-off.ts';
import { KEEP_ALIVE, unlessIdle } from './keep-alive.ts';
import { LiveRequest } from './live-request.ts';

type Chunk = ReadableStreamReadResult<Uint8Array>;

const NEWLINE = 10;

/** Lets SvelteKit answer a live query, then hands the viewer to the object or relays the stream. */
export function serveLiveQuery(request: Request, url: RequestUrl): Promise<Response> | undefined {
	return isLiveQuery(request, url, app.manifest.appPath) ? subscribe(request) : undefined;
}

async function subscribe(request: Request): Promise<Response> {
	const live = new LiveRequest(request);
	const response = await scope.run(
		{ ...scope.getStore()!, live, runLiveFunction: (fn) => live.run(fn) },
		() => render(request)
	);
	if (!isEventStream(response) || !response.body) {
		if (live.grant) live.end();
		return response;
	}

	const reader = response.body.getReader();
	const first: Promise<Chunk> = reader.read();
	whenAborted(live.signal, () => void reader.cancel().catch(() => {}));

	const chunk = await new Promise<Chunk | void>((resolve, reject) => {
		first.then(resolve, reject);
		whenAborted(live.streaming, resolve);
	});

	if (live.mustReconnect && live.hasTransport) return errorResponse(request, 503, 'Service Unavailable');

	const { grant } = live;
	// Anything but the granted value means that a hook has put an answer of its own in its place.
	if (
		grant &&
		chunk?.value &&
		new TextDecoder().decode(chunk.value) === valueEvent(grant.spelling ?? grant.text)
	) {
		live.end();
		// Whatever a hook has said, this is for one visitor.
		return asSecret(handOff(request, response, live, grant));
	}

	live.stream();
	const relayed = new Response(relay(first, reader, live), response);
	if (live.hasTransport) relayed.headers.set(OFFER_HEADER, OFFER_V1);
	return asSecret(relayed);
}

function relay(
	first: Promise<Chunk>,
	reader: ReadableStreamDefaultReader,
	live: LiveRequest
): ReadableStream {
	let pending: Promise<Chunk> | undefined = first;
	let isBetweenEvents = false;

	return new ReadableStream(
		{
			async pull(controller) {
				const chunk = await unlessIdle(
					(pending ??= reader.read()),
					isBetweenEvents ? live.keepAliveMs : undefined
				);
				if (!chunk) return controller.enqueue(new TextEncoder().encode(KEEP_ALIVE));
				const { done, value } = chunk;
				pending = undefined;
				isBetweenEvents = value?.at(-1) === NEWLINE && value.at(-2) === NEWLINE;

				if (live.mustReconnect) {
					// By itself SvelteKit reconnects only after a network error: a clean close would freeze the query.
					return live.hasTransport
						? controller.close()
						: controller.error(new Error('The viewer must reconnect.'));
				}
				if (!done) return controller.enqueue(value);
				if (live.hasTransport) controller.enqueue(new TextEncoder().encode(END_OF_STREAM));
				controller.close();
				live.end();
			},
			cancel: () => live.end()
		},
		{ highWaterMark: 0 }
	);
}

function whenAborted(signal: AbortSignal, listener: () => void): void {
	if (signal.aborted) listener();
	else signal.addEventListener('abort', () => listener());
}
