// SvelteKit's dev server is a middleware. This makes it a function from `Request` to `Response`, which
// the Worker's request path can call as it calls the built server.

import * as kit from '@sveltejs/kit/node';
import { AsyncLocalStorage } from 'node:async_hooks';
import { createServer, request as send, type IncomingMessage, type ServerResponse } from 'node:http';
import { duplexPair, Readable } from 'node:stream';
import type { Connect } from 'vite';
import { setLength } from './globals/lengths.ts';

interface Exchange {
	request: Request;
	answer(response: Response): void;
}

/** The body and the upgrade stay with the `Request`, which SvelteKit is handed as it is. */
const FRAMING = /^(content-length|transfer-encoding|connection|upgrade|expect)$/;

const exchanges = new WeakMap<IncomingMessage, Exchange>();

export const getRequest: typeof kit.getRequest = (options) =>
	exchanges.get(options.request)?.request ?? kit.getRequest(options);

export const setResponse: typeof kit.setResponse = (res, response) => {
	const exchange = exchanges.get(res.req);
	if (!exchange) return kit.setResponse(res, response);
	exchange.answer(response);
	res.destroy();
};

/**
 * Runs `request` through some `layers` of Vite's middlewares. They may write a file or an error
 * themselves, so they get a real HTTP exchange, held in memory.
 */
export function pass(
	middlewares: Connect.Server,
	layers: Connect.ServerStackItem[],
	request: Request,
	base = ''
): Promise<Response> {
	const { pathname, search, host } = new URL(request.url);
	const [near, far] = duplexPair();
	const { promise, resolve, reject } = Promise.withResolvers<Response>();

	function serve(req: Connect.IncomingMessage, res: ServerResponse): void {
		exchanges.set(req, { request, answer: resolve });
		req.originalUrl = req.url;
		if (req.url!.startsWith(`${base}/`)) req.url = req.url!.slice(base.length);
		(Object.create(middlewares, { stack: { value: layers } }) as Connect.Server).handle(req, res, () =>
			res.writeHead(404).end()
		);
	}

	Object.assign(far, { remoteAddress: request.headers.get('cf-connecting-ip') ?? '127.0.0.1' });
	createServer({ maxHeaderSize: 2 ** 20 }, AsyncLocalStorage.bind(serve)).emit('connection', far);

	const headers = {
		...Object.fromEntries([...request.headers].filter(([name]) => !FRAMING.test(name))),
		host
	};
	send({ createConnection: () => near, method: request.method, path: pathname + search, headers })
		.on('response', (res) => resolve(toResponse(res, request.method)))
		.on('error', reject)
		.end();
	return promise;
}

function toResponse(res: IncomingMessage, method: string): Response {
	const headers = new Headers();
	for (const [name, values = []] of Object.entries(res.headersDistinct)) {
		if (!FRAMING.test(name)) for (const value of values) headers.append(name, value);
	}
	const hasBody = res.statusCode !== 204 && res.statusCode !== 304;
	const body = hasBody ? (Readable.toWeb(res) as ReadableStream) : null;
	const length = res.headers['content-length'];
	if (length && method !== 'HEAD') setLength(body, Number(length));
	return new Response(body, { status: res.statusCode, headers });
}
