// The requests between a test and its app, in both directions.

import type * as Mf from 'miniflare';
import { asService, fromMiniflare } from '../dev/miniflare/convert.ts';
import type { StartAppOptions } from './options.ts';

/** Sends a request as a page of the app would. Whatever its host, it goes to the app. */
export async function send(
	instance: Mf.Miniflare,
	origin: string,
	input: string | URL | Request,
	init: RequestInit = {}
): Promise<Response> {
	const target = typeof input === 'string' ? new URL(input, origin) : input;
	const request = new Request(target, { ...init, duplex: 'half' });
	const { url, method, signal } = request;

	const headers = new Headers(request.headers);
	// SvelteKit refuses a form or a remote call that has none.
	if (method !== 'GET' && method !== 'HEAD' && !headers.has('origin'))
		headers.set('origin', new URL(url).origin);
	// Compression would hold back the parts of a streamed answer.
	if (!headers.has('accept-encoding')) headers.set('accept-encoding', 'identity');
	// As a stream it would lose its length, which R2 needs.
	const body = init.body instanceof ReadableStream ? request.body : request.body && (await request.bytes());

	const options = { method, headers: [...headers], body, signal, redirect: init.redirect ?? 'manual' };
	return fromMiniflare(await instance.dispatchFetch(url, { ...options, duplex: 'half' } as Mf.RequestInit));
}

/** Makes Miniflare's outbound service of the `outbound` option. */
export function outboundService(
	outbound: NonNullable<StartAppOptions['outbound']>
): ReturnType<typeof asService> {
	return asService(async (request) => {
		try {
			const response = await outbound(request);
			if (typeof response?.status === 'number') return response;
			throw new TypeError('It returned no Response. Return one for every request, such as a 404.');
		} catch (error) {
			// The app may swallow a failed request, and with it a failed assertion of the test's.
			const message = `The \`outbound\` function of startApp() failed for ${request.method} ${request.url}`;
			console.error(`${message}:`, error);
			return new Response(`${message}: ${String(error)}`, { status: 502 });
		}
	});
}
