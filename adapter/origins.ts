/** What is wrong with `text` as an origin, or nothing. */
export function originFault(text: string): string | undefined {
	if (text.includes('*'))
		return 'must be an exact origin: a wildcard would let other sites act as your signed-in visitors';

	const url = /^[a-z][a-z\d+.-]*:\/\/[^/]/i.test(text) ? URL.parse(text) : null;
	if (!url) return `must be an origin, such as https://app.example.com, but is ${JSON.stringify(text)}`;

	// `origin` is "null" for a scheme such as capacitor:.
	const origin = `${url.protocol}//${url.host}`;
	return origin === text
		? undefined
		: `must be written as a browser sends it, with no path: ${origin}, not ${text}`;
}
