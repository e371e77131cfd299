import { REMEMBERED_ORIGINS } from '../common/tuning.ts';

/**
 * The app's origins, as calls have told them, which loaders and effects fetch in process. Each row that
 * can wake the object has a copy, so that they outlast hibernation with no write of their own.
 */
export class Origins {
	#all: string[] = [];

	/** The newest last. Nothing while none is known. */
	get all(): string[] | undefined {
		return this.#all.length > 0 ? this.#all : undefined;
	}

	add(origins: string[] = []): void {
		if (origins.every((origin) => this.#all.includes(origin))) return;
		this.#all = [...new Set([...this.#all, ...origins])].slice(-REMEMBERED_ORIGINS);
	}
}
