// Miniflare has `Request` and `Response` classes of its own, and neither side accepts the other's.

import type * as Mf from 'miniflare';
import { onTheWire } from '../globals/encoding.ts';
import { frame, lengthOf, takeLengthFromHeader } from '../globals/lengths.ts';
import { miniflare } from './load.ts';

export type UpgradeInit = ResponseInit & { webSocket?: Mf.WebSocket | null };

const NodeResponse = Response;

/** Like `new Response()` in workerd. Node refuses the status 101. */
export function createResponse(body: unknown, init?: UpgradeInit, as: Function = NodeResponse): Response {
	if (!init?.webSocket) return Reflect.construct(NodeResponse, [body, init], as);
	return Object.defineProperties(Reflect.construct(NodeResponse, [null, { headers: init.headers }], as), {
		status: { value: 101 },
		ok: { value: false },
		webSocket: { value: init.webSocket }
	});
}

export function socketOf(response: Response): Mf.WebSocket | undefined {
	return (response as UpgradeInit).webSocket ?? undefined;
}

/** Lets go of an answer that nobody will read. */
export async function discard(response: Response): Promise<void> {
	const socket = socketOf(response);
	socket?.accept();
	socket?.close(1001);
	await response.body?.cancel();
}

export function toMiniflare(input: Request | URL | string, init?: RequestInit): Mf.Request {
	const length = lengthOf(init?.body ?? (input instanceof Request ? input.body : undefined));
	const request = new Request(input, init);
	const { url, method, redirect, body, signal } = request;
	const headers = new Headers(request.headers);
	if (!headers.has('upgrade')) frame(headers, length);
	const options = { method, redirect, body, signal, headers: [...headers], duplex: 'half' };
	return new (miniflare().Request)(url, options as Mf.RequestInit);
}

export function fromMiniflare({ body, status, statusText, headers, webSocket }: Mf.Response): Response {
	const copy = new Headers([...headers]);
	// Miniflare has decoded the body, and notes that in a header.
	if (copy.has('mf-content-encoding')) copy.delete('content-length');
	for (const name of ['mf-content-encoding', 'transfer-encoding']) copy.delete(name);
	const response = createResponse(body, { status, statusText, headers: copy, webSocket });
	takeLengthFromHeader(response);
	return response;
}

export function responseToMiniflare(response: Response): Mf.Response {
	const { status, statusText } = response;
	const { body, headers } = onTheWire(response, null);
	const init = { status, statusText, headers: [...headers], webSocket: socketOf(response) };
	return new (miniflare().Response)(body as Mf.BodyInit, init);
}

/** Makes a service binding of a function that takes Node's classes. */
export function asService(
	answer: (request: Request) => Promise<Response>
): (request: Mf.Request) => Promise<Mf.Response> {
	return async ({ url, method, headers, body }) => {
		const request = new Request(url, { method, headers: [...headers], body, duplex: 'half' } as RequestInit);
		takeLengthFromHeader(request);
		return responseToMiniflare(await answer(request));
	};
}
