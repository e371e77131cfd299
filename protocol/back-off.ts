/** Milliseconds before the next try, doubling with each failure in a row, and spread by jitter. */
export function backOff(failures: number, limit: number): number {
	return Math.min(250 * 2 ** failures, limit) * (0.5 + Math.random() / 2);
}
