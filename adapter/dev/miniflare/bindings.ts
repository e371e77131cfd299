// Miniflare's proxies, made to take and give Node's own `Request` and `Response`.

import type * as Mf from 'miniflare';
import { LIVE_CLASS } from '../../../protocol/build.ts';
import { DEV_PREFIX, type ServiceRelay } from '../../../protocol/dev.ts';
import { asReceived } from '../globals/messages.ts';
import type { Bindings } from '../stand-ins/platform.ts';
import { unavailableBinding } from '../stand-ins/unavailable-binding.ts';
import { fromMiniflare, responseToMiniflare, toMiniflare } from './convert.ts';
import { present } from './present.ts';

type Input = Parameters<typeof toMiniflare>;

/** Starts the name of the binding through which Node reaches an exported class. */
export const EXPORT_PREFIX = `${DEV_PREFIX}EXPORT_`;

const relays = new WeakMap<object, ServiceRelay>();

/**
 * `latest` has Miniflare's own proxies, and is filled anew after each restart. So a binding goes on
 * working for a package that has kept it.
 */
export async function bindingsOf(
	instance: Mf.Miniflare,
	latest: Record<string, unknown>,
	exported: string[]
): Promise<Bindings> {
	Object.assign(latest, await instance.getBindings());
	const all = Object.fromEntries(
		Object.keys(latest).map((name) => [
			name,
			present(
				() => latest[name],
				(method, args) => relay(latest).callService(name, method, args)
			)
		])
	);

	const exports = exported.map((name) => [
		name,
		all[EXPORT_PREFIX + name] ??
			unavailableBinding(
				`Under \`vite dev\`, \`exports\` holds only the Durable Objects that the wrangler file declares. Declare ${name}, or give it a service binding.`
			)
	]);
	return {
		env: Object.fromEntries(Object.entries(all).filter(([name]) => !name.startsWith(DEV_PREFIX))),
		exports: Object.fromEntries(exports)
	};
}

/** Miniflare blocks Node during a call to a service, which may be waiting for Node. A call to an object does not block. */
function relay(bindings: Record<string, unknown>): ServiceRelay {
	const objects = bindings[EXPORT_PREFIX + LIVE_CLASS] as { getByName(name: string): ServiceRelay };
	if (!relays.has(objects)) relays.set(objects, objects.getByName(`${DEV_PREFIX}RELAY`));
	return relays.get(objects)!;
}

/** `caches`, whose methods start Miniflare when they are first called. */
export function lazyCaches(ready: () => Promise<Mf.Miniflare>): object {
	function cache(name?: string): object {
		const open = async (): Promise<Record<string, (...args: unknown[]) => Promise<unknown>>> => {
			const caches = await (await ready()).getCaches();
			return (name === undefined ? caches.default : await caches.open(name)) as never;
		};
		return {
			put: async (key: Input[0], response: Response) =>
				(await open()).put!(toMiniflare(key), responseToMiniflare(response)),
			delete: async (key: Input[0], options?: object) => (await open()).delete!(toMiniflare(key), options),
			async match(key: Input[0], options?: object) {
				const found = await (await open()).match!(toMiniflare(key), options);
				return found && asReceived(fromMiniflare(found as Mf.Response));
			}
		};
	}
	return { default: cache(), open: async (name: string) => cache(name) };
}
