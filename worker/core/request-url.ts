/** The parts of a request's URL, as plain strings. Each getter of a real `URL` is a call into the runtime. */
export type RequestUrl = Pick<URL, 'origin' | 'pathname' | 'search'>;

/** A URL that parsing would leave as it is: no port that might be the default, no dot segment, nothing to escape. */
const PLAIN = /^(https?:\/\/[a-z\d.-]+(?::[1-9]\d{3,4})?)((?:\/(?!\.)[\w.~-]*)+)(\?[\w.~=&%-]+)?$/;

export function parseUrl(href: string): RequestUrl {
	const parts = PLAIN.exec(href);
	if (parts) return { origin: parts[1]!, pathname: parts[2]!, search: parts[3] ?? '' };

	const { origin, pathname, search } = new URL(href);
	return { origin, pathname, search };
}

export function hrefOf({ origin, pathname, search }: RequestUrl): string {
	return origin + pathname + search;
}

export function searchOf(params: [string, string][]): string {
	return params.length > 0 ? `?${new URLSearchParams(params)}` : '';
}

export function decodePath(path: string): string {
	try {
		return path.includes('%') ? decodeURIComponent(path) : path;
	} catch {
		// SvelteKit answers a malformed path with its own 400.
		return path;
	}
}

export function withoutSlash(path: string): string {
	return path.endsWith('/') ? path.slice(0, -1) : path;
}
