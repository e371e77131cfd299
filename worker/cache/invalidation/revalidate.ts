import * as v from 'valibot';
import { app } from '../../core/app.ts';
import { checkKey, checkOptions } from '../../core/check-input.ts';
import { listened } from '../../core/diagnostics.ts';
import { runToEnd } from '../../core/run-to-end.ts';
import { scope } from '../../core/scope.ts';
import { currentContext } from '../context.ts';
import { record } from './poll.ts';
import { pathSubject, tagSubject } from './subjects.ts';
import { refreshWatchers } from './watchers.ts';

export interface RevalidateOptions {
	/** Those of memos and `shared` values, and those of `config.isr` with the params filled in. */
	tags?: string[];
	/** Like `/blog`. Each covers every host, every query and the page's `__data.json`. */
	paths?: string[];
}

/**
 * Invalidates cached pages and memos: at once in this data centre, and within 5 s in every other.
 * Also refreshes each watched `shared` value that has one of the tags.
 *
 * @example
 * await revalidate({ tags: ['post:hello'], paths: ['/blog'] });
 */
export async function revalidate(options: RevalidateOptions): Promise<void> {
	const { tags, paths } = checkOptions(optionsSchema(), options, 'revalidate()');
	if (!app) {
		throw new Error(
			'revalidate() was called where there is no Worker, as while prerendering. Call it from a command, an endpoint or cron.'
		);
	}

	const { base } = app.manifest;
	const spellings = paths.map((path) => path.split(/[?#]/)[0]!).flatMap((path) => [path, base + path]);
	const subjects = new Set([...tags.map(tagSubject), ...spellings.map(pathSubject)]);
	for (const subject of subjects) checkKey(subject, 'revalidate()');
	if (subjects.size === 0) return;

	listened()?.publish({ type: 'revalidate', tags, paths });
	try {
		await runToEnd(invalidate([...subjects]));
	} catch (cause) {
		throw new Error(
			`revalidate() may not have been recorded, or not have reached every live value. It is safe to call it again. ${String(cause)}`,
			{ cause }
		);
	}
}

async function invalidate(subjects: string[]): Promise<void> {
	const { watchers, announced } = await record(
		subjects,
		scope.getStore()?.origin ?? currentContext().visit.origin
	);
	await Promise.all([runToEnd(announced), refreshWatchers?.(watchers)]);
}

/** A function, so that an app which never calls `revalidate()` keeps nothing of this module. */
function optionsSchema() {
	const list = 'must be an array of strings';
	const path = v.pipe(v.string('must be a string'), v.startsWith('/', 'must be a path that starts with /'));
	return v.strictObject({
		tags: v.optional(v.array(v.string('must be a string'), list), []),
		paths: v.optional(v.array(path, list), [])
	});
}
