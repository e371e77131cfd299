// The least that a write and a broadcast can cost: no framework, no admission, nothing stored.

import { DurableObject } from 'cloudflare:workers';

export class Bell extends DurableObject {
	fetch() {
		const [client, server] = Object.values(new WebSocketPair());
		this.ctx.acceptWebSocket(server);
		return new Response(null, { status: 101, webSocket: client });
	}

	send(message) {
		for (const socket of this.ctx.getWebSockets()) socket.send(message);
	}

	async reload(key) {
		this.send(await this.env.DB.prepare('SELECT body FROM boards WHERE key = ?').bind(key).first('body'));
	}

	webSocketClose(socket) {
		socket.close();
	}
}

export default {
	async fetch(request, env) {
		const key = new URL(request.url).pathname.slice(1);
		if (request.method === 'GET') return env.BELL.getByName(key).fetch(request);

		await env.DB.prepare('REPLACE INTO boards VALUES (?, ?)')
			.bind(key, await request.text())
			.run();
		await env.BELL.getByName(key).reload(key);
		return new Response('written');
	}
};
