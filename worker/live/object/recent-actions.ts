// The actions that a room has run of late, so that one which is tried again gets its first result.
// The record is stored in the room's own row, and is one string because each action writes all of it.

import type { Store } from '../../core/objects.ts';
import type { Tab } from '../common/calls.ts';
import {
	INLINE_RESULT_CHARACTERS,
	RECENT_CHARACTERS,
	RECENT_MS,
	SPILLED_CHARACTERS,
	TRANSIT_MS,
	VALUE_BYTES
} from '../common/tuning.ts';

export const RECENT_FORMAT = 1;

export interface StoredRecent {
	format: number;
	/** An `Entry` as JSON on each line, oldest first. */
	lines: string;
	/** The characters of the results that have rows of their own. */
	spilled: number;
	/** When the newest action ran that has been dropped. */
	forgottenAt: number;
}

/** The result is its text, or its length when it has a row of its own, or null when it is too large for one. */
type Entry = [id: string, at: number, result: string | number | null, tab?: string, write?: number];

const RESULT_PREFIX = 'result:';

export class RecentActions {
	readonly #store: Store;
	#record: StoredRecent;

	constructor(store: Store, stored: StoredRecent | undefined, now: number) {
		this.#store = store;
		// What a later release has recorded cannot be read, so any action so far may be among it.
		const empty = { format: RECENT_FORMAT, lines: '', spilled: 0, forgottenAt: stored ? now : 0 };
		this.#record = stored?.format === RECENT_FORMAT ? stored : empty;
	}

	get stored(): StoredRecent {
		return this.#record;
	}

	/** Nothing if the action is not recorded. Its `result` is missing if that could not be kept. */
	find(id: string): { result: string | undefined } | undefined {
		const { lines } = this.#record;
		const start = lines.indexOf(`[${JSON.stringify(id)},`);
		if (start === -1) return undefined;

		const [, , result]: Entry = JSON.parse(lines.slice(start, lines.indexOf('\n', start)));
		if (typeof result === 'string') return { result };
		const bytes = this.#store.get<Uint8Array>(RESULT_PREFIX + id);
		return { result: bytes && new TextDecoder().decode(bytes) };
	}

	/** Whether an action that was first sent at `time` could have run and been dropped since. */
	mayHaveForgotten(time: number): boolean {
		return this.#record.forgottenAt > 0 && this.#record.forgottenAt >= time - TRANSIT_MS;
	}

	/** The numbers of a tab's optimistic writes. */
	writesOf(tab: string): number[] {
		const { lines } = this.#record;
		if (!lines.includes(tab)) return [];
		const entries = lines
			.trimEnd()
			.split('\n')
			.filter((line) => line.includes(tab));
		return entries
			.map((line): Entry => JSON.parse(line))
			.flatMap(([, , , id, write]) => (id === tab ? write! : []));
	}

	/** Store the record before the next `await`, so that its rows and the room's are one write. */
	add(id: string, now: number, result: string, tab: Tab | undefined): void {
		let { lines, spilled, forgottenAt } = this.#record;
		const entry: Entry = [
			id,
			now,
			result.length <= INLINE_RESULT_CHARACTERS ? result : this.#spill(id, result)
		];
		if (tab?.write !== undefined) entry.push(tab.id, tab.write);
		if (typeof entry[2] === 'number') spilled += entry[2];
		lines += `${JSON.stringify(entry)}\n`;

		for (;;) {
			const end = lines.indexOf('\n');
			const [oldId, at, oldResult]: Entry = JSON.parse(lines.slice(0, end));
			if (lines.length <= RECENT_CHARACTERS && spilled <= SPILLED_CHARACTERS && now - at <= RECENT_MS) break;
			if (typeof oldResult === 'number') {
				this.#store.delete(RESULT_PREFIX + oldId);
				spilled -= oldResult;
			}
			lines = lines.slice(end + 1);
			forgottenAt = at;
		}
		this.#record = { format: RECENT_FORMAT, lines, spilled, forgottenAt };
	}

	/** The room is erased, and its results with it. Which actions have run is remembered while the object is awake. */
	erase(): void {
		for (const [key] of Array.from(this.#store.list({ prefix: RESULT_PREFIX }))) this.#store.delete(key);
	}

	#spill(id: string, result: string): number | null {
		const bytes = new TextEncoder().encode(result);
		if (bytes.length > VALUE_BYTES) return null;
		this.#store.put(RESULT_PREFIX + id, bytes);
		return result.length;
	}
}
