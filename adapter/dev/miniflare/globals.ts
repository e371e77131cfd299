import { miniflare } from './load.ts';

export function defineGlobal(name: string, value: unknown): void {
	Object.defineProperty(globalThis, name, { value, writable: true, configurable: true });
}

/** Lets the app's code make the answer to a WebSocket upgrade, as it can in workerd. */
export function allowSockets(): void {
	defineGlobal('WebSocketPair', miniflare().WebSocketPair);
}
