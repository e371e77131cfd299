// Makes a proxy of Miniflare's look like the object that it stands for, to code that asks what it is or
// replaces its methods.

import type * as Mf from 'miniflare';
import { inspect, types } from 'node:util';
import { asReceived } from '../globals/messages.ts';
import { fromMiniflare, toMiniflare } from './convert.ts';
import { rpcMember } from './rpc.ts';

type Method = (...args: unknown[]) => unknown;

/** The classes that take RPC, and the members that they have themselves beside `fetch`. */
const RPC_CLASSES = new Map([
	['Fetcher', ['connect']],
	['DurableObject', ['connect', 'id', 'name']]
]);

/** The methods of a namespace that give a stub, or another namespace. */
const MAKES_STUBS = /^(get|getByName|jurisdiction)$/;

/**
 * `current` gives Miniflare's proxy, which is another after each restart. Anything else is returned as it is.
 * `callService` makes the calls if it is a service binding.
 */
export function present(
	current: () => unknown,
	callService?: (name: string, args: unknown[]) => unknown
): unknown {
	const first = current();
	if (typeof first !== 'object' || !types.isProxy(first)) return first;

	const className = classNameOf(first!);
	const { prototype } = { [className]: class {} }[className]!;
	Object.defineProperty(prototype, Symbol.toStringTag, { value: className });
	const remote = (name: string | symbol): unknown => Reflect.get(current() as object, name);
	const ownMembers = RPC_CLASSES.get(className);

	function member(name: string | symbol): unknown {
		if (typeof name === 'symbol' || name === 'then') return remote(name);
		if (name === 'fetch' && ownMembers) return fetchThrough(current);
		if (name === 'toJSON' && ownMembers) return undefined;
		if (ownMembers && !ownMembers.includes(name)) {
			const relayed: Method | undefined = callService && ((...args) => callService(name, args));
			return rpcMember(() => remote(name), relayed && (() => relayed));
		}

		const value = remote(name);
		if (typeof value !== 'function') return value;
		// Looked up for each call, because a wrapper may keep the method for longer than Miniflare runs.
		const method: Method = (...args) => (remote(name) as Method)(...args);
		return MAKES_STUBS.test(name) ? (...args: unknown[]) => presentResult(method(...args)) : method;
	}

	return new Proxy(Object.create(prototype), {
		get: (target, name) => (name in target ? Reflect.get(target, name) : member(name)),
		has: (target, name) => name in target || member(name) !== undefined
	});
}

function presentResult(result: unknown): unknown {
	return present(() => result);
}

/** Miniflare tells the class only to `inspect`. */
function classNameOf(proxy: object): string {
	return /name: '([^']*)'/.exec(inspect(proxy))?.[1] ?? 'Object';
}

function fetchThrough(stub: () => unknown): (...input: Parameters<typeof toMiniflare>) => Promise<Response> {
	return async (...input) => {
		const request = toMiniflare(...input);
		const response = fromMiniflare(await (stub() as { fetch: Mf.DispatchFetch }).fetch(request));
		// The deployed Worker hands out a copy of the answer to an upgrade.
		return request.headers.has('upgrade') ? response : asReceived(response);
	};
}
