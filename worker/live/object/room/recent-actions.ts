// The actions that a room has run of late, so that one which is tried again gets its first result.
// The record is stored in the room's own row, and is one string because each action writes all of it.

import type { Store } from '../../../core/objects.ts';
import type { Tab } from '../../common/calls.ts';
import {
	INLINE_RESULT_CHARACTERS,
	RECENT_CHARACTERS,
	RECENT_MS,
	SPILLED_CHARACTERS,
	TRANSIT_MS,
	VALUE_BYTES,
	SHORT_RESULT_CHARACTERS
} from '../../common/tuning.ts';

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
	/** The lines from before the room was last deleted. They are never stored again. */
	#erased = { lines: '', at: 0 };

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
		const lines = this.#lines;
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
		const lines = this.#lines;
		if (!lines.includes(tab)) return [];
		const entries = lines
			.trimEnd()
			.split('\n')
			.filter((line) => line.includes(tab));
		return entries
			.map((line): Entry => JSON.parse(line))
			.flatMap(([, , , id, write]) => (id === tab ? write! : []));
	}

	/**
	 * Records an action, if `save` stores the record with the room. It may refuse one, as when the two are
	 * too large for a row, and is then given the shortest that will do. If it throws for that too, nothing has changed.
	 */
	add(
		id: string,
		now: number,
		result: string,
		tab: Tab | undefined,
		save: (record: StoredRecent) => void
	): void {
		const { lines, spilled } = this.#record;
		// In a busy room the space is for ids, without which a retry cannot be judged at all.
		const inline = lines.length < RECENT_CHARACTERS / 2 ? INLINE_RESULT_CHARACTERS : SHORT_RESULT_CHARACTERS;
		const bytes = result.length > inline ? new TextEncoder().encode(result) : undefined;
		const kept = !bytes ? result : bytes.length <= VALUE_BYTES ? result.length : null;
		const entry: Entry = tab?.write === undefined ? [id, now, kept] : [id, now, kept, tab.id, tab.write];
		const line = `${JSON.stringify(entry)}\n`;
		const all = {
			...this.#record,
			lines: lines + line,
			spilled: spilled + (typeof kept === 'number' ? kept : 0)
		};

		let trimmed = trim(all, now, RECENT_CHARACTERS);
		try {
			save(trimmed.record);
		} catch {
			trimmed = trim(all, now, line.length);
			save(trimmed.record);
		}
		this.#record = trimmed.record;
		if (typeof kept === 'number') this.#store.put(RESULT_PREFIX + id, bytes);
		for (const old of trimmed.rows) this.#store.delete(RESULT_PREFIX + old);
	}

	/** The room is erased, and its results with it. Which actions have run is remembered while the object is awake. */
	erase(now: number): void {
		for (const [key] of Array.from(this.#store.list({ prefix: RESULT_PREFIX }))) this.#store.delete(key);
		const forgottenAt = Math.max(this.#record.forgottenAt, this.#erased.at);
		this.#erased = { lines: this.#record.lines, at: now };
		this.#record = { format: RECENT_FORMAT, lines: '', spilled: 0, forgottenAt };
	}

	get #lines(): string {
		return this.#erased.lines + this.#record.lines;
	}
}

/** Drops the oldest actions until the record is within its bounds. `rows` are the ids of those whose result has a row. */
function trim(
	record: StoredRecent,
	now: number,
	characters: number
): { record: StoredRecent; rows: string[] } {
	let { lines, spilled, forgottenAt } = record;
	const rows: string[] = [];

	for (;;) {
		const end = lines.indexOf('\n');
		const [id, at, result]: Entry = JSON.parse(lines.slice(0, end));
		if (lines.length <= characters && spilled <= SPILLED_CHARACTERS && now - at <= RECENT_MS) break;
		if (typeof result === 'number') {
			rows.push(id);
			spilled -= result;
		}
		lines = lines.slice(end + 1);
		forgottenAt = at;
	}
	return { record: { ...record, lines, spilled, forgottenAt }, rows };
}
