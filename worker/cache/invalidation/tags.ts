// The `tags` option of `memo()` and `shared()`.

import * as v from 'valibot';
import { exceeds } from '../../core/check-input.ts';
import { KEY_BYTES } from '../../core/tuning.ts';
import { tagSubject } from './subjects.ts';

const TAGS = 'must be an array of strings, or a function that returns one';

type Tags = string[] | ((...args: unknown[]) => unknown);

export function tagsSchema(): v.GenericSchema<unknown, Tags | undefined> {
	return v.optional(v.union([v.array(v.string(TAGS)), v.function()], TAGS));
}

export function subjectsOf(tags: Tags | undefined, args: unknown[], owner: string): string[] {
	const list = typeof tags === 'function' ? tags(...args) : (tags ?? []);
	if (!Array.isArray(list) || list.some((tag) => typeof tag !== 'string')) {
		throw new TypeError(`${owner}: \`tags\` must return an array of strings, and must not be async.`);
	}
	// `revalidate()` refuses a longer one, and a visitor's long URL should not fail a page.
	return list.map(tagSubject).filter((subject) => !exceeds(subject, KEY_BYTES));
}
