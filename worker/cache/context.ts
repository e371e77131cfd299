// What the caches know of the code that is running: its request, and the entry that it is making.

import { AsyncLocalStorage } from 'node:async_hooks';
import { scope, type Scope } from '../core/scope.ts';
import type { Stamp } from './entries.ts';
import { MAX_INHERITED_CHARACTERS } from './tuning.ts';

/** One run of the Worker, with the limits that Cloudflare sets it. */
export interface Visit {
	/** None in cron, a queue or an object. */
	origin: string | undefined;
	/** The calls that its memos have made, and those of all its entries to KV. */
	cacheCalls: number;
	kvCalls: number;
	/** How often it has looked in the Cache API for news of `revalidate()`. */
	checks: number;
}

export interface Context {
	visit: Visit;
	/** Set while an entry is being made. */
	used?: Used;
}

declare module '../core/scope.ts' {
	interface Scope {
		caching?: Context;
	}
}

/** For code that has no scope: a memo's function, and the handlers of the user's Worker module. */
export const carriedContext = /* @__PURE__ */ new AsyncLocalStorage<Context>();

export function currentContext(): Context {
	return carriedContext.getStore() ?? contextOf(scope.getStore());
}

export function newContext(origin: string | undefined): Context {
	return { visit: { origin, cacheCalls: 0, kvCalls: 0, checks: 0 } };
}

function contextOf(request: Scope | undefined): Context {
	if (request?.caching) return request.caching;
	if (request?.outer) return contextOf(request.outer);
	const context = newContext(request?.origin);
	return request ? (request.caching = context) : context;
}

/** The entries that went into the making of another, which is invalid as soon as one of them is. */
export class Used {
	readonly #subjects = new Set<string>();
	#isEverything = false;
	#revision = Infinity;

	/** `revision` is the last `revalidate()` that is known to have left it valid. */
	add(own: string[], { inherited = [], revision }: Stamp): void {
		if (inherited === 'everything') this.#isEverything = true;
		else if (own.length + inherited.length === 0) return;
		else for (const subject of [...own, ...inherited]) this.#subjects.add(subject);
		this.#revision = Math.min(this.#revision, revision);
	}

	/** `revision` is that of the new entry's own subjects, if it has any. */
	stamp(madeAt: number, revision = Infinity): Stamp {
		const subjects = [...this.#subjects];
		if (subjects.length === 0 && !this.#isEverything)
			return { madeAt, revision: revision === Infinity ? 0 : revision };
		const isTooLong = this.#isEverything || subjects.join().length > MAX_INHERITED_CHARACTERS;
		return {
			madeAt,
			revision: Math.min(revision, this.#revision),
			inherited: isTooLong ? 'everything' : subjects
		};
	}
}
