/** Shorter recovers sooner from a blip, and adds more load to an outage. */
const FIRST_WAIT_MS = 250;

/** Milliseconds before the next try, doubling with each failure in a row, and spread by jitter. */
export function backOff(failures: number, limit: number): number {
	return Math.min(FIRST_WAIT_MS * 2 ** failures, limit) * (0.5 + Math.random() / 2);
}
