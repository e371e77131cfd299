// Shows each optimistic change exactly once: on top of every value that lacks its write, and on none that has it.
// Does no I/O of its own.

import { ROOM_ID_PREFIX } from '../../protocol/live.ts';
import { update, type Changes, type Channel, type Optimism, type Snapshot } from './channel.ts';
import { HOLD_MS } from './tuning.ts';

export interface OptimisticChange {
	change(value: never): unknown;
	/** Set when its write is sent: the order of that, which is also the write's number. */
	write?: number;
	/** The position from which on values include at least a part of the write, by the live value's id. */
	includedFrom?: { id: string | undefined; position: number };
	/** Set when the write has succeeded. */
	changes?: Changes;
	/** SvelteKit has finished with the command or form, or it has failed. */
	isSettled?: boolean;
}

/** Once `isOverdue`, it is shown on a best guess. */
type Held = Snapshot & { isOverdue?: boolean };

export class OptimisticChanges implements Optimism {
	readonly #channel: Channel;
	#changes: OptimisticChange[] = [];
	/** Values that wait until it is known which writes they include, oldest first. */
	readonly #held: Held[] = [];
	#applied: { base: unknown; value: unknown } | undefined;

	constructor(channel: Channel) {
		this.#channel = channel;
	}

	add(change: OptimisticChange): void {
		this.#changes.push(change);
		this.#applied = undefined;
		update(this.#channel, {});
	}

	include(position: number, writes: number[]): void {
		for (const change of this.#changes) {
			if (writes.includes(change.write!)) change.includedFrom ??= { id: this.#channel.id, position };
		}
		this.update();
	}

	update(received?: Held): void {
		const channel = this.#channel;
		const before = this.#changes.length;
		if (received) this.#held.push(received);

		this.#changes = this.#changes.filter((change) => !change.isSettled || isExpected(change, channel));
		const index = this.#held.findLastIndex((value) =>
			this.#changes.every((change) => includes(value, change) !== undefined)
		);
		const shown = this.#held.splice(0, index + 1).at(-1) ?? channel.shown;
		this.#changes = this.#changes.filter((change) => !shown || !includes(shown, change));

		if (received && received !== shown) {
			setTimeout(() => {
				received.isOverdue = true;
				this.update();
			}, HOLD_MS);
		}
		if (shown === channel.shown && this.#changes.length === before) return;
		this.#applied = undefined;
		update(channel, { shown });
	}

	apply(base: unknown): unknown {
		if (this.#applied && this.#applied.base === base) return this.#applied.value;

		let value = base;
		this.#changes = this.#changes.filter(({ change }) => {
			try {
				value = change(value as never);
				return true;
			} catch (error) {
				console.error('The function given to optimistic() threw, so its change is not shown.', error);
				return false;
			}
		});
		this.#applied = { base, value };
		return value;
	}
}

/** Whether a value with the write is still to come. */
function isExpected({ changes }: OptimisticChange, { id }: Channel): boolean {
	return !!changes && (id === undefined ? changes.size > 0 : changes.has(id));
}

/** Whether a value includes the change's write. Nothing, while that cannot be told. */
function includes(value: Held, { write, includedFrom, changes }: OptimisticChange): boolean | undefined {
	const { id, position, order, isOverdue } = value;
	if (changes?.has(id) && position >= Number(changes.get(id))) return true;
	if (write === undefined || order < write) return false;

	const hasBegun = includedFrom?.id === id && position >= includedFrom.position;
	// A room says so before it sends a value with the write. A loader may see one before its command calls `refresh()`.
	if (!hasBegun && id.startsWith(ROOM_ID_PREFIX)) return false;
	// The command may go on to write more, which only its answer rules out.
	return isOverdue ? hasBegun : undefined;
}
