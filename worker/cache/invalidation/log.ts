// The record of `revalidate()` calls, kept by one object. Each call is a revision, counted from 1.

import type { Store } from '../../core/objects.ts';
import { MAX_RECENT_SUBJECTS } from '../tuning.ts';
import { watchersOf, type Watcher } from './watchers.ts';

/** The newest revision, and enough of the past that most entries can be judged without asking. */
export interface LogSummary {
	revision: number;
	/** Each subject that was invalidated after the revision `since`, oldest first, with the last time that it was. */
	recent: [subject: string, revision: number][];
	since: number;
}

/** The answer to `record`. */
export interface Recorded extends LogSummary {
	watchers?: Watcher[];
}

export type Question =
	| { type: 'record'; subjects: string[] }
	| { type: 'head' }
	| { type: 'last'; subjects: string[] };

const SUMMARY_KEY = 'head';

/** `record` and `head` are answered with the summary, and `last` with the last revision that touched any subject. */
export function consult(store: Store, question: Question): Recorded | number {
	if (question.type === 'last')
		return Math.max(0, ...question.subjects.map((subject) => store.get<number>(subject) ?? 0));

	const summary = store.get<LogSummary>(SUMMARY_KEY) ?? { revision: 0, recent: [], since: 0 };
	if (question.type === 'head') return summary;

	const revision = summary.revision + 1;
	const recent = new Map(summary.recent);
	for (const subject of question.subjects) {
		store.put(subject, revision);
		recent.delete(subject);
		recent.set(subject, revision);
	}

	const all = [...recent];
	const next = {
		revision,
		recent: all.slice(-MAX_RECENT_SUBJECTS),
		since: all.at(-MAX_RECENT_SUBJECTS - 1)?.[1] ?? summary.since
	};
	store.put(SUMMARY_KEY, next);
	const watchers = watchersOf(store, question.subjects);
	return watchers.length > 0 ? { ...next, watchers } : next;
}
