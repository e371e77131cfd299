import { objects } from '../../core/objects.ts';
import type { LogSummary, Question } from './log.ts';
import type { Watcher } from './watchers.ts';

interface Methods {
	consult(question: Question): LogSummary | number;
	enlist(watcher: Watcher, isWatching: boolean): void;
}

/** The one object that records `revalidate()` calls. No live value has its name, since theirs are JSON arrays. */
export function logObject(): DurableObjectStub<Methods & Rpc.DurableObjectBranded> {
	return objects<Methods>().getByName('revalidations');
}
