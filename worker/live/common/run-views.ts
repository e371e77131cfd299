// Runs a definition's `view` for several viewers, so that none of them can change what the next one sees.
// A copy for each would cost the value's size times the viewers. So they share one that is frozen, and only
// a view that has tried to change it, as with an in-place `sort()`, gets copies.

import { describe, succeed, type Address, type Outcome } from './calls.ts';
import type { Codec } from './codec.ts';
import { toFailure } from './failures.ts';
import type { View } from './registry.ts';
import { requireSynchronous } from './synchronous.ts';
import { checkSize } from './value-size.ts';

const needsCopies = new WeakSet<View>();

/** The methods by which each of these changes, frozen or not. */
const MUTATORS = new Map<unknown, string[]>(
	[Map, Set, Date].map(({ prototype }) => [
		prototype,
		Object.getOwnPropertyNames(prototype).filter((name) => /^(set|add|delete|clear|getOrInsert)/.test(name))
	])
);

/** `text` is the whole value, and each of `viewers` an `as` in devalue's format. */
export function runViews(
	view: View,
	address: Address,
	text: string,
	viewers: (string | undefined)[],
	codec: Codec
): Outcome<string>[] {
	const what = `The view of ${describe(address)}`;
	const whenAsync = `${what} returned a promise. It must be synchronous: pass what it needs in \`as\`.`;
	const frozen = viewers.length > 1 && !needsCopies.has(view) ? freeze(codec.decode(text)) : undefined;

	function run(value: unknown, viewer: string | undefined): string {
		const returned = view(value, viewer === undefined ? undefined : codec.decode(viewer));
		return checkSize(codec.encode(requireSynchronous(returned, whenAsync), what), what);
	}

	function viewFor(viewer: string | undefined): string {
		if (!frozen || needsCopies.has(view)) return run(codec.decode(text), viewer);
		try {
			return run(frozen.value, viewer);
		} catch (error) {
			if (!(error instanceof TypeError)) throw error;
			const result = run(codec.decode(text), viewer);
			needsCopies.add(view);
			return result;
		}
	}

	return viewers.map((viewer) => {
		try {
			return succeed(viewFor(viewer));
		} catch (thrown) {
			return { ok: false, failure: { type: 'view', cause: toFailure(thrown, codec) } };
		}
	});
}

/** Nothing when a part cannot be kept from changing, such as a typed array or a class of the app's. */
function freeze(value: unknown): { value: unknown } | undefined {
	const parts = new Set([value]);
	for (const part of parts) {
		if (typeof part !== 'object' || part === null) continue;
		const prototype = Object.getPrototypeOf(part);
		const mutators = MUTATORS.get(prototype);
		if (!mutators && prototype && prototype !== Object.prototype && !Array.isArray(part)) return undefined;

		for (const name of mutators ?? []) Object.defineProperty(part, name, { value: undefined });
		const children =
			part instanceof Map ? [...part].flat() : part instanceof Set ? part : Object.values(part);
		for (const child of children) if (typeof child === 'object') parts.add(child);
		Object.freeze(part);
	}
	return { value };
}
