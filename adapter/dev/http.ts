// Lets a function from `Request` to `Response` answer in Vite's server, WebSocket upgrades included.

import { getRequest, setResponse } from '@sveltejs/kit/node';
import { ServerResponse, type IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import type { Connect, HttpServer, ProxyOptions } from 'vite';
import { onTheWire } from './globals/encoding.ts';
import { takeLengthFromHeader } from './globals/lengths.ts';
import { amend } from './globals/messages.ts';
import { discard, socketOf } from './miniflare/convert.ts';
import { miniflare } from './miniflare/load.ts';

interface Server {
	httpServer: HttpServer | null;
	middlewares: Connect.Server;
}

/** What the socket's own handshake writes. */
const HANDSHAKE = /^(upgrade|connection|content-length|sec-websocket-.*)$/;

/** For each upgrade, the bytes that followed its headers. */
const upgrades = new WeakMap<IncomingMessage, Buffer>();

const sources = new WeakMap<IncomingMessage, Request>();

export function middleware(answer: (request: Request) => Promise<Response>): Connect.NextHandleFunction {
	return async (req, res, next) => {
		try {
			// Vite has taken the base path off.
			req.url = req.originalUrl;
			const base = `${'encrypted' in req.socket ? 'https' : 'http'}://${req.headers[':authority'] ?? req.headers.host}`;
			const incoming = getRequest({ base, request: req, response: res });
			takeLengthFromHeader(incoming);
			// As in workerd, so that passing it on to `fetch` hands a redirect to the visitor.
			const request = new Request(incoming.url, amend(incoming, { redirect: 'manual' }));
			// Node lets a request follow another's signal only while that other is alive.
			sources.set(req, incoming);
			request.headers.set('cf-connecting-ip', req.socket.remoteAddress ?? '');

			const response = await answer(request);
			if (!upgrades.has(req)) send(res, response);
			else await finishUpgrade(req, res, response);
		} catch (error) {
			// The client has left, which is no fault, and nobody is there to be told.
			if (!(res.destroyed && (error as Error | undefined)?.name === 'AbortError')) next(error);
		}
	};
}

function send(res: ServerResponse, response: Response): void {
	// SvelteKit tells the client of a body that has been read.
	if (response.body?.locked) return setResponse(res, response);
	const { body, headers } = onTheWire(response, String(res.req.headers['accept-encoding']));
	setResponse(res, new Response(body, { status: response.status, headers }));
}

/** Whether Vite's `proxy` option takes a URL. */
export function isProxied(url: string, proxy: Record<string, string | ProxyOptions> = {}): boolean {
	return Object.keys(proxy).some((key) => (key[0] === '^' ? new RegExp(key).test(url) : url.startsWith(key)));
}

/** Sends upgrades through the middlewares like any request, so that Vite's check of the host applies. */
export function routeUpgrades(
	{ httpServer, middlewares }: Server,
	proxy: Record<string, string | ProxyOptions> = {}
): void {
	httpServer?.on('upgrade', (req: IncomingMessage, socket: Socket, head: Buffer) => {
		if (isProxied(req.url!, proxy) || req.headers['sec-websocket-protocol']?.startsWith('vite-')) return;

		const res = new ServerResponse(req);
		res.assignSocket(socket);
		res.shouldKeepAlive = false;
		res.on('finish', () => socket.destroySoon());
		socket.on('error', () => socket.destroy());
		upgrades.set(req, head);
		middlewares(req, res);
	});
}

async function finishUpgrade(req: IncomingMessage, res: ServerResponse, response: Response): Promise<void> {
	const { socket } = req;
	const webSocket = socketOf(response);
	// Another plugin has taken the connection.
	if (socket.bytesWritten > 0) return;
	if (!webSocket) return send(res, response);

	const { WebSocketServer } = await import('ws');
	const server = new WebSocketServer({
		noServer: true,
		handleProtocols: () => response.headers.get('sec-websocket-protocol') ?? false
	});
	server.on('headers', (lines) => {
		for (const [name, value] of response.headers) if (!HANDSHAKE.test(name)) lines.push(`${name}: ${value}`);
	});

	let isCoupled = false;
	res.detachSocket(socket);
	server.handleUpgrade(req, socket, upgrades.get(req)!, (client) => {
		isCoupled = true;
		miniflare()
			.coupleWebSocket(client, webSocket)
			.catch(() => client.terminate());
	});
	// The client has left in the meantime.
	if (!isCoupled) await discard(response);
}
