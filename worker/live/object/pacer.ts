import { LONGEST_PAUSE_MS, PAUSE_MS_PER_CHARACTER, PAUSE_MS_PER_VIEWER, PROBE_MS } from '../common/tuning.ts';
import type { Host } from './ports.ts';

/** What one send took. The clock stands still while the object works, so its time is reckoned from this. */
export interface Cost {
	messages: number;
	characters: number;
}

/** Decides when a room's changes are sent: a lone one at once, and those of a busy room together. */
export class Pacer {
	readonly #host: Host;
	readonly #send: () => void;
	#pausedUntil = 0;
	/** Changes since the last send. */
	#waiting = 0;
	#wasShared = false;
	#cancel: (() => void) | undefined;

	/** `send` must lead to a call of `sent`. */
	constructor(host: Host, send: () => void) {
		this.#host = host;
		this.#send = send;
	}

	/** Notes a change. Says whether to send it now; if not, `send` will be called. */
	admits(): boolean {
		this.#waiting++;
		if (this.#cancel) return false;
		if (this.#pausedUntil - this.#host.now() <= PROBE_MS) return true;

		// A timer keeps the object awake, so it never hibernates with a change unsent.
		if (this.#wasShared) this.#waitOutPause();
		else
			this.#cancel = this.#host.later(PROBE_MS, () =>
				this.#waiting > 1 ? this.#waitOutPause() : this.#send()
			);
		return false;
	}

	sent({ messages, characters }: Cost): void {
		const pause = messages * PAUSE_MS_PER_VIEWER + characters * PAUSE_MS_PER_CHARACTER;
		this.#pausedUntil = this.#host.now() + Math.min(pause, LONGEST_PAUSE_MS);
		this.#wasShared = this.#waiting > 1;
		this.#waiting = 0;
		this.#cancel?.();
		this.#cancel = undefined;
	}

	#waitOutPause(): void {
		this.#cancel = this.#host.later(Math.max(0, this.#pausedUntil - this.#host.now()), this.#send);
	}
}
