/**
 * Stands for something that only the runtime has. It can be named and passed around, as in
 * `drizzle(env.DB)` at the top of a module, and throws `message` when it is used.
 */
export function unavailableBinding(message: string): never {
	function refuse(): never {
		throw new Error(message);
	}
	const members: ProxyHandler<object> = {
		get(target, key) {
			// What libraries and `await` look at to learn what kind of thing they were given.
			if (key === 'constructor') return class Binding {};
			if (key === 'then' || (typeof key === 'symbol' && key !== Symbol.toPrimitive)) return undefined;
			return typeof target === 'function' && key in target
				? Reflect.get(target, key)
				: new Proxy(refuse, members);
		}
	};
	return new Proxy({}, members) as never;
}
