// Miniflare's proxies, made to take and give Node's own `Request` and `Response`.

import type * as Mf from 'miniflare';
import type { Unstable_Config } from 'wrangler';
import { DEV_PREFIX } from '../../../protocol/dev.ts';
import type { Bindings } from '../stand-ins/platform.ts';
import { unavailableBinding } from '../stand-ins/unavailable-binding.ts';
import { fromMiniflare, responseToMiniflare, toMiniflare } from './convert.ts';

type Method = (...args: never[]) => unknown;
type Input = Parameters<typeof toMiniflare>;

/** Starts the name of the binding through which Node reaches an exported class. */
export const EXPORT_PREFIX = `${DEV_PREFIX}EXPORT_`;

export async function bindingsOf(
	instance: Mf.Miniflare,
	config: Unstable_Config,
	exported: string[]
): Promise<Bindings> {
	const all = await instance.getBindings();
	const fetchers = [
		config.assets,
		config.browser,
		config.services ?? [],
		config.vpc_services,
		config.mtls_certificates
	];
	for (const { binding } of fetchers.flat().filter((entry) => !!entry)) {
		if (binding && all[binding]) all[binding] = fetcher(all[binding]);
	}
	for (const { name } of config.durable_objects.bindings) all[name] = namespace(all[name]);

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
				return found && fromMiniflare(found as Mf.Response);
			}
		};
	}
	return { default: cache(), open: async (name: string) => cache(name) };
}

function fetcher(stub: unknown): object {
	const fetch = async (...input: Input): Promise<Response> =>
		fromMiniflare(await (stub as { fetch: Mf.DispatchFetch }).fetch(toMiniflare(...input)));
	return overriding(stub, { fetch });
}

function namespace(objects: unknown): object {
	const through =
		(method: string, wrap: (result: unknown) => object): Method =>
		(...args) =>
			wrap(Reflect.get(objects as object, method)(...args));
	return overriding(objects, {
		get: through('get', fetcher),
		getByName: through('getByName', fetcher),
		jurisdiction: through('jurisdiction', namespace)
	});
}

function overriding(proxy: unknown, methods: Record<string, Method>): object {
	return new Proxy(proxy as object, {
		get: (target, name) =>
			Object.hasOwn(methods, name) ? Reflect.get(methods, name) : Reflect.get(target, name)
	});
}
