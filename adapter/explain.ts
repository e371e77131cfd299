import * as v from 'valibot';

/** Says what is wrong with a user's setting, such as "`kv.keepDays` must be a number, but is null". */
export function explain(issue: v.BaseIssue<unknown>, root?: string): string {
	// A union knows which of its choices came closest.
	const inner = issue.issues?.find(({ path }) => path);
	const name = [root, v.getDotPath(issue)].filter(Boolean).join('.');
	if (inner) return explain(inner, name);

	if (issue.type === 'strict_object' && issue.path?.at(-1)?.origin === 'key') {
		return `\`${name}\` ${issue.expected === 'never' ? 'is not a setting' : 'is missing'}`;
	}
	// A length or a pattern is not worth repeating, and the value may be a secret.
	const received = issue.kind === 'schema' ? `, but is ${issue.received}` : '';
	return `\`${name}\` ${issue.message}${received}`;
}
