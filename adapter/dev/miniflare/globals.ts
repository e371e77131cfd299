import { createResponse } from './convert.ts';
import { miniflare } from './load.ts';

let hasSockets = false;

export function defineGlobal(name: string, value: unknown): void {
	Object.defineProperty(globalThis, name, { value, writable: true, configurable: true });
}

/** Lets the app's code make, pass on and copy the answer to a WebSocket upgrade, as it can in workerd. */
export function allowSockets(): void {
	if (hasSockets) return;
	hasSockets = true;

	defineGlobal('WebSocketPair', miniflare().WebSocketPair);
	defineGlobal(
		'Response',
		new Proxy(Response, { construct: (_, [body, init], as) => createResponse(body, init, as) })
	);
}
