// `cloudflare:workers`, for the app's code while it runs in Node.

import { AsyncLocalStorage } from 'node:async_hooks';
import { platform, type Bindings } from './platform.ts';
import { unavailableBinding } from './unavailable-binding.ts';

export { tracing } from './tracing.ts';

const overrides = new AsyncLocalStorage<Partial<Bindings>>();

function unavailable(name: string): never {
	return unavailableBinding(
		`${name} was used while building or prerendering, where there are no bindings. Use it in a route that is not prerendered, or check \`building\` from $app/env first. Under Vitest, use the forks or threads pool.`
	);
}

function view(owner: keyof Bindings): object {
	const current = (): object | undefined =>
		overrides.getStore()?.[owner] ?? platform.provider?.bindings[owner];

	return new Proxy(
		{},
		{
			get(_, name) {
				const bound = current();
				if (bound) return Reflect.get(bound, name);
				return typeof name === 'string' ? unavailable(`${owner}.${name}`) : undefined;
			},
			set: (_, name, value) => Reflect.set(current() ?? {}, name, value),
			has: (_, name) => name in (current() ?? {}),
			ownKeys: () => Object.keys(current() ?? {}),
			getOwnPropertyDescriptor: (_, name) => Reflect.getOwnPropertyDescriptor(current() ?? {}, name)
		}
	);
}

export const env = view('env');
export const exports = view('exports');

export function withEnvAndExports<T>(
	newEnv: Bindings['env'] | undefined,
	newExports: Bindings['exports'] | undefined,
	work: () => T
): T {
	const outer = overrides.getStore();
	return overrides.run({ env: newEnv ?? outer?.env, exports: newExports ?? outer?.exports }, work);
}

export function withEnv<T>(newEnv: Bindings['env'], work: () => T): T {
	return withEnvAndExports(newEnv, undefined, work);
}

export function withExports<T>(newExports: Bindings['exports'], work: () => T): T {
	return withEnvAndExports(undefined, newExports, work);
}

export function waitUntil(promise: Promise<unknown>): void {
	Promise.resolve(promise).catch((error) => console.error(error));
}

/** Workers Cache is not simulated, so there is never anything to purge. */
export const cache = { purge: async () => ({ success: true, errors: [] }) };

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
export class WorkflowStep {}
export class RpcTarget {}
export class RpcStub {}
