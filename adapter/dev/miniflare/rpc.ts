// On a service binding or a stub, workerd gives a function for any name, and asks the other side only when
// that is called or awaited. Miniflare asks at once, and throws for a name that the other side lacks.

type Callable = (...args: unknown[]) => unknown;

const PROMISE_METHODS = new Set<unknown>(['then', 'catch', 'finally']);

/** A member of the other side, which `read` gets from Miniflare. `method` gives what to call, if that differs. */
export function rpcMember(read: () => unknown, method = read): Callable {
	const call: Callable = (...args) => {
		const result = settle(() => after(method(), (found) => (found as Callable)(...args)));
		// workerd does not end the program over a call that nobody awaits.
		result.catch(() => {});
		return pipelined(result, () => result);
	};
	return pipelined(call, () => settle(read));
}

/** Lets `target` be awaited, and its members be used before it has been. */
function pipelined<Target extends object>(target: Target, value: () => Promise<unknown>): Target {
	return new Proxy(target, {
		get(_, name) {
			if (PROMISE_METHODS.has(name))
				return (...args: unknown[]) => Reflect.apply(Reflect.get(Promise.prototype, name), value(), args);
			if (typeof name === 'symbol' || name in target || name === 'toJSON') return Reflect.get(target, name);
			return rpcMember(async () => Reflect.get(Object(await value()), name));
		}
	});
}

async function settle(work: () => unknown): Promise<unknown> {
	return work();
}

/** At once where that is possible, so that a call takes its arguments as they are now. */
function after(value: unknown, next: (value: unknown) => unknown): unknown {
	return value instanceof Promise ? value.then(next) : next(value);
}
