// Sends SvelteKit's calls to the Worker, wherever this page came from.

import { browser, version } from '$app/env';
import { appPath } from 'virtual:sveltekit-adapter-edge';
import { BACKEND_META, CARRIED_LIST, RESULT_EXTENSION } from '../../protocol/standalone.ts';
import { BACKEND_LAYER, intercept } from '../intercept.ts';

export interface ConfigureOptions {
	/** Asked before each call to the back end, and each time that a live query connects. */
	headers?: () => HeadersInit | undefined | Promise<HeadersInit | undefined>;
}

let settings: ConfigureOptions = {};
let carried: Promise<Set<string>> | undefined;

/**
 * Call it in `hooks.client.ts`.
 *
 * @example
 * configure({ headers: async () => ({ authorization: `Bearer ${await token()}` }) });
 */
export function configure(options: ConfigureOptions): void {
	const { headers, ...unknown } = options;
	if (Object.keys(unknown).length > 0 || (headers !== undefined && typeof headers !== 'function')) {
		throw new TypeError('configure() takes { headers }, a function that returns the headers to send.');
	}
	// On the server, one visitor's token would be there for the next.
	if (!browser) return;
	settings = options;
	connect();
}

export function connect(): void {
	const backend = document.querySelector<HTMLMetaElement>(`meta[name=${BACKEND_META}]`)?.content;

	intercept(BACKEND_LAYER, (next, input, init = {}) => {
		const url = input instanceof Request ? undefined : new URL(input, document.baseURI);
		if (!url || !isCall(url, init)) return next(input, init);
		return backend ? callAcross(next, url, init, backend) : call(next, input, init);
	});
}

function isCall({ protocol, host, pathname }: URL, { headers }: RequestInit): boolean {
	// Not `origin`, which is "null" for a scheme such as capacitor:.
	if (protocol !== location.protocol || host !== location.host) return false;
	return (
		pathname.startsWith(`${appPath}/remote/`) ||
		pathname.endsWith('__data.json') ||
		new Headers(headers).has('x-sveltekit-action')
	);
}

async function callAcross(
	next: typeof fetch,
	{ pathname, search }: URL,
	init: RequestInit,
	backend: string
): Promise<Response> {
	const isData = pathname.endsWith('__data.json');
	const mayBeCarried = (init.method ?? 'GET') === 'GET' && (isData || !search);

	if (mayBeCarried && (await listCarried(next)).has(decodeURIComponent(pathname))) {
		return next(pathname + (isData ? search : RESULT_EXTENSION));
	}
	return call(next, backend + pathname + search, { ...init, credentials: 'include' });
}

async function call(next: typeof fetch, input: RequestInfo | URL, init: RequestInit): Promise<Response> {
	const extra = await settings.headers?.();
	if (!extra) return next(input, init);

	const headers = new Headers(init.headers);
	new Headers(extra).forEach((value, name) => headers.set(name, value));
	// A redirect would carry the headers to wherever it leads. SvelteKit's own redirects come as JSON.
	return next(input, { ...init, headers, redirect: 'error' });
}

function listCarried(next: typeof fetch): Promise<Set<string>> {
	return (carried ??= next(`${appPath}/${CARRIED_LIST}?${encodeURIComponent(version)}`)
		.then(async (response) => new Set<string>(await response.json()))
		.catch(() => {
			carried = undefined;
			return new Set<string>();
		}));
}
