import { error, isHttpError, isRedirect, redirect } from '@sveltejs/kit';

const BUILT_IN: unknown[] = [Error, TypeError, RangeError, SyntaxError, ReferenceError].map(
	({ prototype }) => prototype
);

/**
 * A function that throws a copy of `thrown`, for each of the other callers who shared its run. Nothing when it
 * cannot be copied whole: it may hold a response, which only its own request can read.
 */
export function rethrowerOf(thrown: unknown): (() => never) | undefined {
	try {
		if (isRedirect(thrown)) {
			const { status, location } = thrown;
			return () => redirect(status, location, { external: true });
		}
		if (isHttpError(thrown)) {
			const [status, { message, ...properties }] = [thrown.status, structuredClone(thrown.body)];
			// Only the app's own types say which properties an error may have.
			return () => error(status, message, structuredClone(properties) as never);
		}
		if (!BUILT_IN.includes(Object.getPrototypeOf(thrown)) || Object.keys(thrown!).length > 0)
			return undefined;
		const original = structuredClone(thrown);
		return () => {
			throw structuredClone(original);
		};
	} catch {
		return undefined;
	}
}
