/** Whether `_headers` and `_redirects` would read a path as a pattern. They have no way to escape one. */
export function isPattern(path: string): boolean {
	return /\*|:[A-Za-z]/.test(path);
}

/** A decoded path as a request spells it, which is what rules are matched against. */
export function rulePath(path: string): string {
	const url = new URL('https://rules.invalid');
	// The setter would drop tabs and line breaks, and take the others for syntax.
	url.pathname = path.replaceAll(/[\s\\]|%(?![0-9A-F]{2})/g, encodeURIComponent);
	return url.pathname;
}
