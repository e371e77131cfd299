import { building } from '$app/env';

/** What is wrong with the definitions that have loaded. The build reads this after importing each module. */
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
