import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { CHANNEL, type AboutValue, type EdgeEvent } from '../../../protocol/diagnostics.ts';
import type { Report } from '../../../protocol/inspector.ts';
import { MAX_EVENTS, MAX_VALUES } from './tuning.ts';

/** The recent events of the diagnostics channel, and the live values that they name. */
export class History {
	/** Newest first. */
	readonly events: Report['events'] = [];
	/** The least recently used first. */
	readonly #values = new Map<string, AboutValue>();
	#count = 0;

	constructor() {
		subscribe(CHANNEL, this.#note);
	}

	get values(): AboutValue[] {
		return [...this.#values.values()];
	}

	stop(): void {
		unsubscribe(CHANNEL, this.#note);
	}

	readonly #note = (message: unknown): void => {
		const event = message as EdgeEvent;
		this.events.unshift({ number: ++this.#count, at: Date.now(), event });
		this.events.splice(MAX_EVENTS);
		if (!('key' in event)) return;

		const { kind, name, key } = event;
		const id = JSON.stringify([name, key]);
		this.#values.delete(id);
		this.#values.set(id, { kind, name, key });
		if (this.#values.size > MAX_VALUES) this.#values.delete(this.#values.keys().next().value!);
	};
}
