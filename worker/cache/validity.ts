import type { Context, Visit } from './context.ts';
import type { Stamp } from './entries.ts';

/** What `revalidate()` has done, as far as this request must know. */
export interface Validity {
	/** The revision that a fill which starts now would have. */
	revision: number;
	/** Whether an entry with these subjects of its own is still valid. A promise when that takes asking. */
	holds(entry: Stamp, subjects: () => string[]): boolean | Promise<boolean>;
}

/** Resolves with nothing when it cannot be known. */
export type ValidityOf = (visit: Visit) => Validity | Promise<Validity | undefined>;

const ALWAYS_VALID: Validity = { revision: 0, holds: () => true };

/** Until the entry says that the app calls `revalidate()`, nothing is ever invalidated. */
let validityOf: ValidityOf = () => ALWAYS_VALID;

export function useInvalidations(source: ValidityOf): void {
	validityOf = source;
}

/** What makes an entry invalid, other than what it has inherited. */
export interface Terms {
	/** Its tags and its path. Missing when it has none, and then it costs no question unless it has inherited some. */
	subjects?: () => string[];
	/** The time of the last forced renewal, which an entry must not be older than. */
	renewedAt?: Promise<number | undefined>;
}

/** An entry is valid as of `revision`. With `wasAsked`, learning that took a request of its own. */
export interface Verdict {
	revision: number;
	wasAsked: boolean;
}

/** Judges the entries that one lookup finds, all by the same news. */
export class Judge {
	readonly #terms: Terms;
	readonly #visit: Visit;
	#validity: ReturnType<ValidityOf> | undefined;

	constructor(terms: Terms, { visit }: Context) {
		this.#terms = terms;
		this.#visit = visit;
		// While the cache is being read.
		if (terms.subjects) this.#validity = validityOf(visit);
	}

	/** Of the entry's own subjects. Resolves with nothing when it has none, or when it cannot be known. */
	async revision(): Promise<number | undefined> {
		return this.#terms.subjects && (await this.#validity)?.revision;
	}

	/** Resolves with nothing for an entry that is invalid, or may be. */
	async verdictOn(entry: Stamp): Promise<Verdict | undefined> {
		const { subjects, renewedAt } = this.#terms;
		if (renewedAt && entry.madeAt < ((await renewedAt) ?? 0)) return undefined;
		if (!subjects && !entry.inherited) return { revision: entry.revision, wasAsked: false };

		const validity = await (this.#validity ??= validityOf(this.#visit));
		const holds = validity?.holds(entry, subjects ?? (() => []));
		const wasAsked = holds instanceof Promise;
		if (!(wasAsked ? await holds : holds)) return undefined;
		return { revision: Math.max(entry.revision, validity!.revision), wasAsked };
	}
}
