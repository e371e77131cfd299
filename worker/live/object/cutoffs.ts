import type { Store } from '../../core/objects.ts';
import { REMEMBERED_CUTOFFS } from '../common/tuning.ts';
import { fingerprint } from './fingerprint.ts';
import { StoredValue } from './stored-value.ts';

/** When `disconnect()` was last called. The app may have admitted a viewer just before it revoked their access. */
export class Cutoffs {
	readonly #everyone: StoredValue<number>;
	/** Oldest first. They are kept for long, so they have a fingerprint in place of the id. */
	readonly #byId: StoredValue<[id: string, time: number][]>;

	constructor(store: Store) {
		this.#everyone = new StoredValue(store, 'cutoff');
		this.#byId = new StoredValue(store, 'cutoffs');
	}

	/** Whether a request that began at `since` must pass the app again. */
	voids(since: number, id: string | undefined): boolean {
		const own = id === undefined ? 0 : this.#byId.value?.find(([other]) => other === fingerprint(id))?.[1];
		return since < Math.max(this.#everyone.value ?? 0, own ?? 0);
	}

	add(time: number, id: string | undefined): void {
		if (id === undefined) {
			this.#everyone.value = time;
			this.#byId.value = undefined;
			return;
		}
		const others = this.#byId.value?.filter(([other]) => other !== fingerprint(id)) ?? [];
		if (others.length === REMEMBERED_CUTOFFS) this.#everyone.value = others.shift()![1];
		this.#byId.value = [...others, [fingerprint(id), time]];
	}

	clear(): void {
		this.#everyone.value = this.#byId.value = undefined;
	}
}
