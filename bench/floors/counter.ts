// The least that a stored change and a broadcast can cost: one number kept, and 30 bytes sent.

import { DurableObject } from 'cloudflare:workers';

export class Counter extends DurableObject {
	override fetch(): Response {
		const { 0: client, 1: server } = new WebSocketPair();
		this.ctx.acceptWebSocket(server);
		return new Response(null, { status: 101, webSocket: client });
	}

	add(): void {
		const count = (this.ctx.storage.kv.get<number>('count') ?? 0) + 1;
		this.ctx.storage.kv.put('count', count);
		const message = String(count).padStart(30);
		for (const socket of this.ctx.getWebSockets()) socket.send(message);
	}

	override webSocketClose(socket: WebSocket): void {
		socket.close();
	}
}

export default {
	async fetch(request: Request, env: { COUNTER: DurableObjectNamespace<Counter> }): Promise<Response> {
		const counter = env.COUNTER.getByName('counter');
		if (request.method === 'GET') return counter.fetch(request);
		await counter.add();
		return new Response('written');
	}
};
