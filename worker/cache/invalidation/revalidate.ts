import * as v from 'valibot';
import { app } from '../../core/app.ts';
import { checkKey, checkOptions } from '../../core/check-input.ts';
import { runToEnd } from '../../core/run-to-end.ts';
import { scope } from '../../core/scope.ts';
import { record } from './poll.ts';
import { pathSubject, tagSubject } from './subjects.ts';

export interface RevalidateOptions {
	/** As in `config.isr.tags`, with the params filled in. */
	tags?: string[];
	/** Like `/blog`. Each covers every host, every query and the page's `__data.json`. */
	paths?: string[];
}

/**
 * Invalidates cached pages: at once in this data centre, and within 5 s in every other.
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

	const { base, isDev } = app.manifest;
	const spellings = paths.map((path) => path.split(/[?#]/)[0]!).flatMap((path) => [path, base + path]);
	const subjects = new Set([...tags.map(tagSubject), ...spellings.map(pathSubject)]);
	for (const subject of subjects) checkKey(subject, 'revalidate()');
	if (isDev || subjects.size === 0) return;

	try {
		await runToEnd(record([...subjects], scope.getStore()?.origin));
	} catch (cause) {
		throw new Error(
			`revalidate() may not have been recorded. It is safe to call it again. ${String(cause)}`,
			{ cause }
		);
	}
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
