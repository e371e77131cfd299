// The least that passing on a position can cost: nothing read, checked or kept, and no list of members.

import { DurableObject } from 'cloudflare:workers';

interface Env {
	RELAY: DurableObjectNamespace<Relay>;
	/** How long to collect messages, which then go to everyone as lines of one. With `null`, each is forwarded at once. */
	BATCH_MS: number | null;
}

export class Relay extends DurableObject<Env> {
	#batch: string[] = [];

	override fetch(): Response {
		const { 0: client, 1: server } = new WebSocketPair();
		this.ctx.acceptWebSocket(server);
		return new Response(null, { status: 101, webSocket: client });
	}

	override webSocketMessage(sender: WebSocket, message: string): void {
		if (this.env.BATCH_MS === null) this.#send(message, sender);
		else if (this.#batch.push(message) === 1)
			setTimeout(() => this.#send(this.#batch.splice(0).join('\n')), this.env.BATCH_MS);
	}

	override webSocketClose(socket: WebSocket): void {
		socket.close();
	}

	#send(message: string, except?: WebSocket): void {
		for (const socket of this.ctx.getWebSockets()) if (socket !== except) socket.send(message);
	}
}

export default {
	fetch: (request: Request, env: Env): Promise<Response> => env.RELAY.getByName('relay').fetch(request)
};
