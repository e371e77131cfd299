import { STATUS_BURST, STATUSES_PER_SECOND } from '../../common/tuning.ts';

/** How many messages one connection may still send. It grows back with time. */
export class Allowance {
	#left = STATUS_BURST;
	#at = 0;

	/** False when the connection floods. */
	spend(now: number): boolean {
		this.#left = Math.min(STATUS_BURST, this.#left + ((now - this.#at) * STATUSES_PER_SECOND) / 1000) - 1;
		this.#at = now;
		return this.#left >= 0;
	}
}
