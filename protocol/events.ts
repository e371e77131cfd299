// How SvelteKit answers a live query. test/worker/kit/sveltekit.test.ts pins it.

export const EVENT_STREAM = 'text/event-stream';

export function isEventStream(response: {
	status: number;
	headers: { get(name: string): string | null };
}): boolean {
	return response.status === 200 && response.headers.get('content-type') === EVENT_STREAM;
}

/** `data` has no line breaks. */
export function event(data: string): string {
	return `data: ${data}\n\n`;
}

/** The event for one value, given in devalue's format. */
export function valueEvent(value: string): string {
	return event(JSON.stringify({ type: 'result', result: value }));
}

/** The event that ends a query with an error, given the error's body as JSON. */
export function errorEvent(body: string): string {
	return event(`{"type":"error","error":${body}}`);
}
