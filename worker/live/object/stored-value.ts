import type { Store } from '../../core/objects.ts';

/** One stored value with a copy in memory, so that only a real change costs a write. */
export class StoredValue<T> {
	readonly #store: Store;
	readonly #key: string;
	#value: T | undefined;

	constructor(store: Store, key: string) {
		this.#store = store;
		this.#key = key;
		this.#value = store.get<T>(key);
	}

	get value(): T | undefined {
		return this.#value;
	}

	set value(value: T | undefined) {
		if (value === this.#value) return;
		if (value === undefined) this.#store.delete(this.#key);
		else this.#store.put(this.#key, value);
		this.#value = value;
	}
}
