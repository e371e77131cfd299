// `fetch` as workerd has it.

import { ENCODERS } from './encoding.ts';
import { frame, lengthOf, takeLengthFromHeader } from './lengths.ts';
import { amend, asReceived } from './messages.ts';

type Fetch = typeof fetch;

/** Node decodes these too, where workerd leaves the body as it came. */
const DECODED = /^(?:(?:x-gzip|gzip|deflate|br|zstd)(?:\s*,\s*|$))+$/i;

let network: Fetch;
let current: Fetch;

/** Returns the global `fetch`. It stays the same function, because SvelteKit and others wrap it once. */
export function workerFetch(nodeFetch: Fetch): Fetch {
	current = network = async (input, init) => received(await nodeFetch(input, framed(input, init)));
	return (input, init) => current(input, init);
}

/** Puts the app's own `fetch` before the network, in place of the one that it had until an edit. */
export function wrapFetch(wrap: (network: Fetch) => Fetch): void {
	current = wrap(network);
}

export function fetchFromNetwork(request: Request, init: RequestInit): Promise<Response> {
	return network(request, init);
}

function framed(input: Parameters<Fetch>[0], init: RequestInit | undefined): RequestInit | undefined {
	const source = input instanceof Request ? input : undefined;
	const [body, headers] = [init?.body ?? source?.body, init?.headers ?? source?.headers];
	if (!body && !headers) return init;
	return amend(init, { duplex: 'half', headers: frame(new Headers(headers), lengthOf(body)) });
}

function received(response: Response): Response {
	const { body, headers, url, redirected } = response;
	const encoding = headers.get('content-encoding');
	if (!encoding || !DECODED.test(encoding)) takeLengthFromHeader(response);
	else if (body && !ENCODERS.has(encoding)) {
		// Nothing would encode it again, so its headers must describe it as it is now.
		const plain = new Response(body, response);
		for (const name of ['content-encoding', 'content-length']) plain.headers.delete(name);
		return asReceived(
			Object.defineProperties(plain, { url: { value: url }, redirected: { value: redirected } })
		);
	}
	return response;
}
