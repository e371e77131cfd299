// `cloudflare:workers`, for the app's code while it runs in Node.

import { absent } from './absent.ts';

function whileBuilding(name: string): never {
	return absent(
		`${name} was used while building or prerendering, where there are no bindings. Use it in a route that is not prerendered, or check \`building\` from $app/env first.`
	);
}

function bindings(owner: string): object {
	return new Proxy(
		{},
		{ get: (_, name) => (typeof name === 'string' ? whileBuilding(`${owner}.${name}`) : undefined) }
	);
}

export const env = bindings('env');
export const exports = bindings('exports');

export function waitUntil(promise: Promise<unknown>): void {
	Promise.resolve(promise).catch((error) => console.error(error));
}

class Entrypoint {
	protected ctx: unknown;
	protected env: unknown;

	constructor(ctx: unknown, bound: unknown) {
		this.ctx = ctx;
		this.env = bound;
	}
}

export class DurableObject extends Entrypoint {}
export class WorkerEntrypoint extends Entrypoint {}
export class WorkflowEntrypoint extends Entrypoint {}
export class RpcTarget {}
