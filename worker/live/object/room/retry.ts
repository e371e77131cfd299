import {
	RETRY_FIRST_WAIT_MS,
	RETRY_LAST_WAIT_MS,
	RETRY_LONGEST_WAIT_MS,
	RETRY_PATIENCE
} from '../../common/tuning.ts';

/** The milliseconds until a timer or an effect is tried again, after so many tries in a row have failed. */
export function retryWait(failures: number): number {
	if (failures > RETRY_PATIENCE) return RETRY_LAST_WAIT_MS;
	return Math.min(RETRY_FIRST_WAIT_MS * 2 ** (failures - 1), RETRY_LONGEST_WAIT_MS);
}
