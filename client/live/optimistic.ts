import { browser } from '$app/env';
import type { RemoteLiveQuery, RemoteQueryOverride } from '$app/server';
import { untrack } from 'svelte';
import { CHANGES_HEADER, OFFER_HEADER, OFFER_WRITE } from '../../protocol/live.ts';
import { intercept, OPTIMISTIC_LAYER } from '../intercept.ts';
import { nextOrder } from './channel.ts';
import { keyOf, namedUpdate } from './kit.ts';
import { OptimisticChanges, type OptimisticChange } from './optimism.ts';
import { FORM_HEAD_BYTES } from './tuning.ts';
import { entries } from './use.ts';

interface Pending {
	change: OptimisticChange;
	changes: OptimisticChanges;
}

/** The changes whose write has not been sent, by the name under which SvelteKit will put each in its request. */
const unsent = new Map<string, Pending>();

/**
 * Shows a change to a live query at once, until the real value has it. `change` returns a new value.
 * Pass the result to `updates()` of a command, or of a form's `submit()`.
 *
 * @example
 * vote('yes').updates(optimistic(poll, (now) => ({ ...now, yes: now.yes + 1 })));
 */
export function optimistic<Value>(
	query: RemoteLiveQuery<Value>,
	change: (current: Value) => NoInfer<Value>
): RemoteQueryOverride {
	if (!browser) return () => {};
	const entry = entries.get(keyOf(Object(query)));
	if (!entry || typeof change !== 'function') {
		throw new TypeError(
			'optimistic() takes a live query, such as getPoll(id), and a function that returns its new value. For a plain query, use its withOverride().'
		);
	}

	intercept(OPTIMISTIC_LAYER, (next, input, init) =>
		unsent.size > 0 && init?.body && String(input).includes('/remote/')
			? write(next, input, init)
			: next(input, init)
	);
	const changes = (entry.optimism ??= new OptimisticChanges(entry)) as OptimisticChanges;
	const pending: Pending = { change: { change }, changes };
	const name = `edge-optimistic/${nextOrder()}.`;
	unsent.set(name, pending);
	untrack(() => {
		void query.ready;
		changes.add(pending.change);
		// So that a change which throws is logged now, whether or not anything shows it.
		void query.ready;
	});

	return namedUpdate(name, () => {
		unsent.delete(name);
		report([pending], { isSettled: true });
	});
}

/** Sends a command or form, and tells the changes that belong to it how it fares. */
async function write(next: typeof fetch, input: RequestInfo | URL, init: RequestInit): Promise<Response> {
	const { body } = init;
	const text = body instanceof Blob ? await body.slice(0, FORM_HEAD_BYTES).text() : String(body);
	const names = [...unsent.keys()].filter((name) => text.includes(name));
	if (names.length === 0) return next(input, init);

	const own = names.map((name) => unsent.get(name)!);
	for (const name of names) unsent.delete(name);
	const number = nextOrder();
	report(own, { write: number });

	const headers = new Headers(init.headers);
	const offer = headers.get(OFFER_HEADER);
	if (offer) headers.set(OFFER_HEADER, `${offer} ${OFFER_WRITE}${number}`);
	const response = await next(input, { ...init, headers });

	const changed = response.headers.get(CHANGES_HEADER);
	if (changed) {
		const { type } = await response
			.clone()
			.json()
			.catch(() => ({}));
		report(own, type === 'result' ? { changes: new URLSearchParams(changed) } : { isSettled: true });
	}
	return response;
}

function report(all: Pending[], news: Partial<OptimisticChange>): void {
	for (const { change } of all) Object.assign(change, news);
	for (const { changes } of all) changes.update();
}
