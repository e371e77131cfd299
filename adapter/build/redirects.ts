import type { Builder } from '@sveltejs/kit';
import { isPattern, rulePath } from './rule-path.ts';

const MAX_STATIC_RULES = 2000;
const MAX_LINE = 1000;
const STATUSES = new Set([301, 302, 303, 307, 308]);

/** The user's `_redirects`, with a rule for each prerendered redirect. */
export function redirectsFile(builder: Builder, usersLines: string[]): string {
	// Every rule after the first pattern counts towards a limit of 100, so ours go before it.
	const firstPattern = usersLines.findIndex((line) => isPattern(line.split(/\s/)[0]!));
	const rules = firstPattern === -1 ? [...usersLines] : usersLines.slice(0, firstPattern);
	const patterns = usersLines.slice(rules.length);
	const left: string[] = [];

	for (const [path, { status, location }] of builder.prerendered.redirects) {
		const rule = `${rulePath(path)} ${location.replaceAll(/[^!-~]+/g, encodeURIComponent)} ${status}`;
		const fits = rules.length < MAX_STATIC_RULES && rule.length <= MAX_LINE;
		if (fits && STATUSES.has(status) && !isPattern(path)) rules.push(rule);
		else left.push(path);
	}

	if (left.length > 0) {
		builder.log.warn(
			`_redirects cannot hold ${left.length} of the prerendered redirects, such as ${JSON.stringify(left[0])}. Each is served as a page that redirects the browser.`
		);
	}
	return [...rules, ...patterns].map((rule) => `${rule}\n`).join('');
}

export function redirectFault(line: string): string | undefined {
	const [from, to, status = '302', ...rest] = line.replace(/\s+#.*/, '').split(/\s+/);
	if (line.length > MAX_LINE) return `a line may have ${MAX_LINE} characters`;
	if (!to || rest.length > 0) return 'write a rule as `/from /to 301`, and a space in a path as %20';
	if (/^[a-z]+:\/\//i.test(from!)) return 'a rule must start with a path, not a host';
	return status === '200' || STATUSES.has(Number(status))
		? undefined
		: `the status must be 200 or one of ${[...STATUSES].join(', ')}`;
}
