import { getRequestEvent } from '$app/server';
import { env } from 'cloudflare:workers';
import { type Client, type Config, createClient } from './api/client/index.ts';

const TIMEOUT_MS = 10_000;

/** A cookie's value is the service's own business, so it is neither decoded nor encoded. */
const asIs = (value: string) => value;

// Each call gets a client of its own, since one isolate serves many visitors at once.
function connect(auth?: Config['auth']): Client {
	return createClient({
		baseUrl: env.API_URL,
		auth,
		// A redirect that is followed can take the cookie to another host.
		redirect: 'manual',
		fetch: (request) => fetch(request, { signal: AbortSignal.timeout(TIMEOUT_MS) })
	});
}

/** For what is the same for everyone. It works with no request. */
export const anonymous = (): Client => connect();

/** Passes on the cookies that the OpenAPI document names as an operation's security, and no others. */
export function asVisitor(): Client {
	const { cookies } = getRequestEvent();
	return connect((scheme) =>
		scheme.in === 'cookie' && scheme.name ? cookies.get(scheme.name, { decode: asIs }) : undefined
	);
}

/** Gives the visitor the cookie `name`, if the service has set it. */
export function relayCookie(name: string, response?: Response): void {
	const { cookies, url } = getRequestEvent();
	for (const header of response?.headers.getSetCookie() ?? []) {
		const { name: found, value = '', maxAge, expires } = cookies.parse(header, { decode: asIs });
		if (found !== name) continue;
		// The service's path and domain are not the app's. Safari drops a secure cookie from http://127.0.0.1.
		cookies.set(name, value, { path: '/', secure: url.protocol === 'https:', maxAge, expires, encode: asIs });
	}
}
