import * as v from 'valibot';

/** Says what is wrong with a user's setting, such as "`kv.keepDays` must be a number, but is null". */
export function explain(issues: v.BaseIssue<unknown>[], root?: string): string {
	// A misspelt setting is also a missing one, and its spelling is the better clue.
	const issue = issues.find(({ expected }) => expected === 'never') ?? issues[0]!;
	// A union knows which of its choices came closest.
	const inner = issue.issues?.filter(({ path }) => path) ?? [];
	const name = [root, v.getDotPath(issue)].filter(Boolean).join('.');
	if (inner.length > 0) return explain(inner, name);

	if (issue.type === 'strict_object' && issue.path?.at(-1)?.origin === 'key') {
		return `\`${name}\` ${issue.expected === 'never' ? 'is not a setting' : 'is missing'}`;
	}
	// A length or a pattern is not worth repeating, and the value may be a secret.
	const received = issue.kind === 'schema' ? `, but is ${issue.received}` : '';
	return `\`${name}\` ${issue.message}${received}`;
}
