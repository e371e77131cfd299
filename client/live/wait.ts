import { SILENCE_MS, SPREAD_MS } from './tuning.ts';

/** Gives the next bytes of an event stream, or nothing at its end. Rejects when the connection is lost. */
export type Feed = () => Promise<Uint8Array | undefined>;

/** A fault that connecting again may mend. */
export class Lost extends Error {
	/** Milliseconds over which viewers should return, since the fault may have hit them all at once. */
	readonly spread: number;

	constructor(spread = SPREAD_MS) {
		super('The connection of a live query was lost.');
		this.spread = spread;
	}
}

/** A connection can die with no close, and the browser would then wait for ever. */
export function unlessSilent<T>(promise: Promise<T>): Promise<T> {
	return new Promise((resolve, reject) => {
		const timer = setTimeout(() => reject(new Lost()), SILENCE_MS);
		promise
			.then(resolve, (error) => reject(error?.name === 'AbortError' ? error : new Lost()))
			.finally(() => clearTimeout(timer));
	});
}

/** Waits for `ms`, or until the browser comes online. Rejects as `fetch` would when `signal` aborts. */
export async function pause(ms: number, signal: AbortSignal): Promise<void> {
	signal.throwIfAborted();
	const over = new AbortController();
	await new Promise((resolve) => {
		setTimeout(resolve, ms);
		addEventListener('online', resolve, { signal: over.signal });
		signal.addEventListener('abort', resolve, { signal: over.signal });
	});
	over.abort();
	signal.throwIfAborted();
}
