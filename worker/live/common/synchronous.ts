/** Passes on what a function of the app's has returned, unless that is a promise. */
export function requireSynchronous<T>(returned: T, message: string): T {
	if (typeof Reflect.get(Object(returned), 'then') !== 'function') return returned;
	(returned as PromiseLike<unknown>).then(undefined, () => {});
	throw new TypeError(message);
}
