import { browser } from '$app/env';
import { untrack } from 'svelte';
import { decode, encode } from '../codec.ts';
import { Entry } from './entry.svelte.ts';
import { beginEra } from './requests.ts';
import { drivers } from './stores.ts';
import type { Cached, CachedOptions, Query } from './types.ts';

type Source<Argument, Value> = (argument: Argument) => Query<Value>;

/** The scope in which each query was last used. */
const scopes = new WeakMap<object, string | undefined>();

/**
 * Keeps a query's answer in the browser, and shows it at once on the next visit.
 *
 * @example
 * const users = cached(getUsers, () => ({ page }), { key: 'users', storage: 'local', maxAge: 600 });
 */
export function cached<Argument, Value>(
	query: Source<Argument, Value>,
	argument: () => NoInfer<Argument>,
	options: CachedOptions<NoInfer<Value>> & { initial: NoInfer<Value> }
): Cached<Value, never>;
export function cached<Argument, Value>(
	query: Source<Argument, Value>,
	argument: () => NoInfer<Argument>,
	options: CachedOptions<NoInfer<Value>>
): Cached<Value>;
export function cached<Argument, Value>(
	query: Source<Argument, Value>,
	argument: () => Argument,
	options: CachedOptions<Value>
): Cached<Value> {
	check(argument, options);

	const text = $derived(encode(argument()));
	const address = $derived(JSON.stringify([options.scope, options.key, text]));
	// A new entry for each address, so an answer for an earlier one has nowhere to show.
	const entry = $derived.by(() => {
		const own = address;
		return untrack(() => {
			const copy = decode(text) as Argument;
			return new Entry(own, options, () => query(copy));
		});
	});

	function run(): void {
		$effect(() => {
			const own = entry;
			return untrack(() => {
				if (scopes.has(query) && scopes.get(query) !== options.scope) beginEra();
				scopes.set(query, options.scope);
				return own.start();
			});
		});
	}
	try {
		run();
	} catch {
		// Outside a component, it lasts as long as the page.
		$effect.root(run);
	}

	// On the server no effect runs and no method does anything, so nothing passes between requests.
	return {
		get current() {
			return entry.shown ? entry.shown.value : options.initial;
		},
		get loading() {
			return entry.isBusy && !entry.shown;
		},
		get refreshing() {
			return entry.isBusy && !!entry.shown;
		},
		get error() {
			return entry.error;
		},
		get updatedAt() {
			return entry.shown && new Date(entry.shown.at);
		},
		refresh: async () => (browser ? untrack(() => entry.refresh()) : undefined),
		set: (value) => (browser ? untrack(() => entry.set(value)) : undefined),
		clear: async () => (browser ? untrack(() => entry.clear()) : undefined)
	};
}

function check(argument: unknown, options: Partial<CachedOptions<unknown>> = {}): void {
	const { key, storage = '', maxAge = 0 } = options;
	const need =
		(typeof argument !== 'function' &&
			"a function that returns the query's argument, as its second parameter") ||
		(typeof key !== 'string' && 'a `key`') ||
		(!Object.hasOwn(drivers, storage) && `a \`storage\`: one of ${Object.keys(drivers).join(', ')}`) ||
		(!(maxAge >= 0) && '`maxAge` to be a number of seconds');
	if (need) throw new TypeError(`cached() needs ${need}.`);
}
