// The least that a stored change and a message for each viewer can cost: one number kept, and one loop.

import { DurableObject } from 'cloudflare:workers';

export class Game extends DurableObject {
	/** Reading an attachment for each message would slow the loop. */
	readonly #players = new Map<WebSocket, string>(
		this.ctx.getWebSockets().map((socket) => [socket, socket.deserializeAttachment()])
	);

	override fetch(request: Request): Response {
		const { 0: client, 1: server } = new WebSocketPair();
		const player = new URL(request.url).searchParams.get('player')!;
		this.ctx.acceptWebSocket(server);
		server.serializeAttachment(player);
		this.#players.set(server, player);
		return new Response(null, { status: 101, webSocket: client });
	}

	nextRound(): void {
		const round = (this.ctx.storage.kv.get<number>('round') ?? 0) + 1;
		this.ctx.storage.kv.put('round', round);
		for (const [socket, player] of this.#players) socket.send(JSON.stringify({ round, player, score: 0 }));
	}

	override webSocketClose(socket: WebSocket): void {
		this.#players.delete(socket);
		socket.close();
	}
}

export default {
	async fetch(request: Request, env: { GAME: DurableObjectNamespace<Game> }): Promise<Response> {
		const game = env.GAME.getByName('game');
		if (request.method === 'GET') return game.fetch(request);
		await game.nextRound();
		return new Response('written');
	}
};
