// The least that a write and a broadcast can cost: no framework, no admission, nothing stored.

import { DurableObject } from 'cloudflare:workers';

interface Env {
	DB: D1Database;
	BELL: DurableObjectNamespace<Bell>;
}

export class Bell extends DurableObject<Env> {
	override fetch(): Response {
		const { 0: client, 1: server } = new WebSocketPair();
		this.ctx.acceptWebSocket(server);
		return new Response(null, { status: 101, webSocket: client });
	}

	send(message: string): void {
		for (const socket of this.ctx.getWebSockets()) socket.send(message);
	}

	async reload(key: string): Promise<void> {
		const select = this.env.DB.prepare('SELECT body FROM boards WHERE key = ?').bind(key);
		this.send((await select.first<string>('body'))!);
	}

	override webSocketClose(socket: WebSocket): void {
		socket.close();
	}
}

export default {
	async fetch(request: Request, env: Env): Promise<Response> {
		const key = new URL(request.url).pathname.slice(1);
		if (request.method === 'GET') return env.BELL.getByName(key).fetch(request);

		await env.DB.prepare('REPLACE INTO boards VALUES (?, ?)')
			.bind(key, await request.text())
			.run();
		await env.BELL.getByName(key).reload(key);
		return new Response('written');
	}
};
