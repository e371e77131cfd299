import { backOff } from '../../protocol/back-off.ts';
import { within } from './deadline.ts';
import { runToEnd } from './run-to-end.ts';
import { INIT_LONGEST_WAIT_MS, WAIT_UNTIL_MS } from './tuning.ts';

/**
 * Makes a function that runs `work` until it has succeeded once. Simultaneous callers share a run.
 * After a failure a later call tries again, and calls during the back-off get that failure.
 */
export function once(
	what: string,
	work: (lastFault: Error | undefined) => Promise<void>
): () => Promise<void> {
	const tooSlow = `${what} did not finish within ${WAIT_UNTIL_MS / 1000} s.`;
	let isDone = false;
	let run: { promise: Promise<void>; deadline: number } | undefined;
	let fault: { error: Error; count: number; retryAt: number } | undefined;

	return async () => {
		if (isDone) return;
		if (!run && fault && Date.now() < fault.retryAt) throw fault.error;
		// Other requests wait on this one's I/O, so it must outlive a visitor who leaves.
		const own = (run ??= { promise: runToEnd(work(fault?.error)), deadline: Date.now() + WAIT_UNTIL_MS });

		try {
			await within(own.promise, own.deadline - Date.now(), tooSlow);
			isDone = true;
		} catch (cause) {
			if (run === own) {
				const count = fault?.count ?? 0;
				const error = cause instanceof Error ? cause : new Error(String(cause), { cause });
				fault = { error, count: count + 1, retryAt: Date.now() + backOff(count, INIT_LONGEST_WAIT_MS) };
				run = undefined;
			}
			throw cause;
		}
	};
}
