// SvelteKit keeps one value for a query and argument, and puts every answer there, however old and
// whoever asked. To tell whose a value is, we must know which remote calls are in flight.

import { browser } from '$app/env';
import { appPath } from 'virtual:sveltekit-adapter-edge';
import { EVENT_STREAM } from '../../protocol/events.ts';
import { CACHED_LAYER, intercept } from '../intercept.ts';

/** Each resolves once SvelteKit has applied the answer. The value says whether the call is a read. */
export const inFlight: Map<Promise<unknown>, boolean> = new Map();

/** Counts the times that the visitor may have become someone else. */
export let era = 0;
/** Resolves once every call of an earlier era has landed. */
export let earlierEras: Promise<unknown> | undefined;

export function beginEra(): void {
	era++;
	earlierEras = Promise.all(inFlight.keys());
}

export function nextTask(): Promise<unknown> {
	return new Promise((resolve) => setTimeout(resolve));
}

if (browser) {
	intercept(CACHED_LAYER, (next, input, init) => {
		const answer = next(input, init);
		const isCall =
			String(input).startsWith(`${appPath}/remote/`) &&
			new Headers(init?.headers).get('accept') !== EVENT_STREAM;
		if (isCall) {
			const landed: Promise<unknown> = answer
				.then(untilRead)
				.then(nextTask, nextTask)
				.then(() => inFlight.delete(landed));
			inFlight.set(landed, !init?.body);
		}
		return answer;
	});
}

async function untilRead(response: Response): Promise<void> {
	const json = response.json.bind(response);
	let parsed: Promise<unknown> | undefined;
	response.json = () => (parsed = json());
	await response.clone().blob();
	await parsed;
}
