// A step is one expression of set-up or of a hook. Its value is unknown when it needed one that the build lacks.

import { Lacking, guess, phase, phases, type Rendering, type SetUp } from './phase.ts';
import { unknownResult } from './unknown.ts';

export interface StepOptions {
	/** The work is async, and gives its value in an array. */
	awaits?: boolean;
	/** Nothing takes its value. */
	isDiscarded?: boolean;
	/** A `catch` of the app's waits for its failure. */
	isCaught?: boolean;
}

interface Step {
	phase: SetUp | Rendering;
	succeed(value: unknown): unknown;
	fail(error: unknown): unknown;
}

export function step(work: () => unknown, options: StepOptions = {}): unknown {
	const outer = phase();
	if (outer.kind === 'page') return work();
	const { phase: inner, succeed, fail } = outer.kind === 'set-up' ? inSetUp(outer, options) : inHook(outer);

	try {
		const value = phases.run(inner, work);
		if (options.awaits)
			return (value as Promise<unknown[]>).then(
				([first]) => [succeed(first)],
				(error) => [fail(error)]
			);
		if (!isPlainPromise(value)) return succeed(value);
		const outcome = value.then(succeed, fail);
		// The first promise may have had a handler.
		outcome.catch(() => {});
		return outcome;
	} catch (error) {
		return fail(error);
	}
}

/** What a function awaits, as in `await auth.api.getSession()`. It may be a query that starts only when awaited. */
export function awaited(work: () => unknown, options?: StepOptions): unknown {
	return phase().kind === 'page' ? work() : step(async () => work(), options);
}

/** Set-up goes on with a guess, so that it makes all that it can. */
function inSetUp(outer: SetUp, { isDiscarded, isCaught }: StepOptions): Step {
	const setUp: SetUp = { kind: 'set-up', absorbs: !isDiscarded };
	return {
		phase: setUp,
		succeed(value) {
			// A package can test its argument unseen. An object may only be keeping it for later.
			const name = setUp.guessed ?? (Object(value) === value ? undefined : setUp.passed);
			return name ? unknownResult(name) : value;
		},
		fail(error) {
			if (!setUp.held) throw error;
			// That the `catch` does not run is a guess too.
			if (isCaught) guess(outer, setUp.held);
			return unknownResult(setUp.held);
		}
	};
}

/** A hook makes output, so its step ends where it would have to guess. */
function inHook(hook: Rendering): Step {
	const attempt: Rendering['attempt'] = {};
	const lacking = (): unknown => attempt.lacked && unknownResult(attempt.lacked, { value: null });
	return {
		phase: { ...hook, attempt },
		succeed: (value) => lacking() ?? value,
		fail(error) {
			// Requests can share one look-up.
			if (error instanceof Lacking) attempt.lacked = error.message;
			// What `redirect()` and `error()` throw is an answer, and no `Error`.
			else if (error instanceof Error) attempt.lacked ??= attempt.held;
			if (!attempt.lacked) throw error;
			return lacking();
		}
	};
}

function isPlainPromise(value: unknown): value is Promise<unknown> {
	return value instanceof Promise && value.constructor === Promise && Object.keys(value).length === 0;
}
