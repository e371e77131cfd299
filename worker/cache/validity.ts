import type { Stamp } from './entries.ts';

/** What `revalidate()` and forced renewals have done to one entry, as far as this request must know. */
export interface Validity {
	/** The revision that a fill which starts now would have. */
	revision: number;
	/** Whether an entry is still valid. A promise when that takes asking. */
	holds(entry: Stamp): boolean | Promise<boolean>;
}

/** Resolves with nothing when it cannot be known. */
export type ValidityOf = (
	origin: string,
	subjects: () => string[]
) => Validity | Promise<Validity | undefined>;

export const ALWAYS_VALID: Validity = { revision: 0, holds: () => true };

/** Until the entry says that the app calls `revalidate()`, nothing is ever invalidated. */
export let validityOf: ValidityOf = () => ALWAYS_VALID;

export function useInvalidations(source: ValidityOf): void {
	validityOf = source;
}
