// The record of `revalidate()` calls, kept by one object. Each call is a revision, counted from 1.

import type { Store } from '../../live/object/ports.ts';

/** The newest revision, and enough of the past that most entries can be judged without asking. */
export interface Head {
	revision: number;
	/** Each subject that was invalidated after the revision `since`, oldest first, with the last time that it was. */
	recent: [subject: string, revision: number][];
	since: number;
}

export type Question =
	| { type: 'record'; subjects: string[] }
	| { type: 'head' }
	| { type: 'last'; subjects: string[] };

const HEAD = 'head';
const MAX_RECENT = 100;

/** `record` and `head` are answered with the head, and `last` with the last revision that touched any subject. */
export function consult(store: Store, question: Question): Head | number {
	if (question.type === 'last')
		return Math.max(0, ...question.subjects.map((subject) => store.get<number>(subject) ?? 0));

	const head = store.get<Head>(HEAD) ?? { revision: 0, recent: [], since: 0 };
	if (question.type === 'head') return head;

	const revision = head.revision + 1;
	const recent = new Map(head.recent);
	for (const subject of question.subjects) {
		store.put(subject, revision);
		recent.delete(subject);
		recent.set(subject, revision);
	}

	const all = [...recent];
	const next = {
		revision,
		recent: all.slice(-MAX_RECENT),
		since: all.at(-MAX_RECENT - 1)?.[1] ?? head.since
	};
	store.put(HEAD, next);
	return next;
}
