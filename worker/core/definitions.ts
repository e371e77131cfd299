// What `room()`, `memo()` and their kin have in common: each is called once, as its module loads.

import { building } from '$app/env';
import { app } from './app.ts';

/** The name of each memo, as often as it was defined. The build reads this after importing each module. */
export const memoNames: string[] = [];

/** What is wrong with the definitions that have loaded. The build reads this too. */
export const mistakes: string[] = [];

/**
 * Runs a definition, such as `room()`. Thrown during the build, its error would point into the bundle.
 * So there it is kept until the build can name the source file, or until the definition is used.
 */
export function defining<Result extends (...args: never[]) => unknown>(define: () => Result): Result {
	try {
		return define();
	} catch (error) {
		if (!building || !(error instanceof Error)) throw error;
		mistakes.push(error.message);
		const refuse: (...args: never[]) => unknown = () => {
			throw error;
		};
		return refuse as Result;
	}
}

/** A definition made during a request could hold on to that visitor's data. `isExpected` says that the build saw it, and this is the first time. */
export function checkDefinition(
	kind: string,
	name: unknown,
	plural: string,
	isExpected: () => boolean
): void {
	if (typeof name !== 'string' || name === '')
		throw new TypeError(`${kind}() needs a name as its first argument.`);
	const owner = `${kind}(${JSON.stringify(name)})`;
	if (app?.checkDefinition) return app.checkDefinition(owner, name, plural);
	if (!app || isExpected()) return;
	throw new Error(
		`${owner} was called a second time, or not when the app was built. Call it once, at the top level of a server module, with a name that never changes.`
	);
}
