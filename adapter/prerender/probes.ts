// What the code that `rewrite.ts` inserts calls. With no unknown in play, each gives back what it was given.

import { REST } from './env.ts';
import { Lacking, need, phase, phases, refuse, type SetUp } from './phase.ts';
import { asUnknown, unknownResult } from './unknown.ts';

const PAGE_OPTIONS = ['prerender', 'ssr', 'csr', 'trailingSlash'];

/** The unknown operands of the operators that are being evaluated. */
const operands: string[] = [];

/** Called at the top of each module, which may be loaded in the middle of a request. */
export function enterModule(): void {
	phases.enterWith({ kind: 'set-up' });
}

export function mark(): number {
	return operands.length;
}

export function operand(value: unknown): unknown {
	const unknown = asUnknown(value);
	if (!unknown) return value;
	const { kind } = phase();
	if (kind === 'page') need(unknown.name);
	// A hook may ask whether a declared binding is there, and gets the right answer.
	if (kind === 'set-up' || !unknown.methods) operands.push(unknown.name);
	return guessFor(value);
}

/** An operand that decides whether something is called or set. */
export function gate(value: unknown): unknown {
	return asUnknown(value) && phase().kind === 'set-up' ? operand(value) : branch(value);
}

function guessFor(value: unknown): unknown {
	const guess = asUnknown(value)?.guess;
	return guess ? guess.value : value;
}

/** An operator's result is unknown when an operand since `start` was. */
export function result(start: number, value: unknown): unknown {
	if (operands.length <= start) return value;
	const [name] = operands.splice(start);
	return asUnknown(value) ? value : unknownResult(name!, { value });
}

/** The test of `if` or `switch`. Notes in `taken` that the way was guessed. */
export function branch(value: unknown, taken?: { name?: string; onlySets: boolean }): unknown {
	const unknown = asUnknown(value);
	if (!unknown || (unknown.methods && phase().kind !== 'page')) return value;
	// What a hook merely sets, such as `locals.user`, matters only if the page reads it.
	if (!taken?.onlySets || phase().kind !== 'hook') need(unknown.name);
	if (taken) taken.name = unknown.name;
	return guessFor(value);
}

/** After a statement that branched on an unknown, all that any branch of it writes to is unknown. */
export function settle({ name }: { name?: string }, ...writes: ((value: object) => void)[]): void {
	if (!name) return;
	for (const write of writes) {
		try {
			write(unknownResult(name));
		} catch {
			// It exists only inside the branch.
		}
	}
}

/** The test of a loop, which a guess could keep going for ever. */
export function loop(value: unknown): unknown {
	return asUnknown(value) ? void branch(value) : value;
}

/** The test of `if (!env.KEY) throw …`. The Worker will make that check, so set-up passes it. */
export function guard(value: unknown): unknown {
	return asUnknown(value) && phase().kind === 'set-up' ? false : branch(value);
}

export function truthy(value: unknown): unknown {
	return result(mark(), !!operand(value));
}

/** An object literal, and the variables that were spread into it. */
export function copy(object: object, ...sources: unknown[]): object {
	const rest = sources.map((source) => Object(source)[REST]).find(Boolean);
	return rest ? Object.setPrototypeOf(object, rest) : object;
}

export function argument(value: unknown): unknown {
	const name = asUnknown(value)?.name;
	const current = name && phase();
	if (current && current.kind === 'set-up') current.held = current.passed = name;
	return value;
}

/**
 * Runs one expression of set-up. Its value is unknown when it rests on a guess, or failed for want of a real value.
 * One that `awaits` gives its value in an array.
 */
export function step(work: () => unknown, awaits = false): unknown {
	if (phase().kind !== 'set-up') return work();
	const setUp: SetUp = { kind: 'set-up' };

	function succeed(value: unknown): unknown {
		// A package can test its argument unseen. An object may only be keeping it for later.
		const name = setUp.guessed ?? (Object(value) === value ? undefined : setUp.passed);
		return name ? unknownResult(name) : value;
	}
	function fail(error: unknown): unknown {
		if (!setUp.held) throw error;
		return unknownResult(setUp.held);
	}

	try {
		const value = phases.run(setUp, work);
		if (awaits) return (value as Promise<unknown[]>).then(([inner]) => [succeed(inner)], fail);
		if (!isPlainPromise(value)) return succeed(value);
		const outcome = value.then(succeed, fail);
		// The first promise may have had a handler.
		outcome.catch(() => {});
		return outcome;
	} catch (error) {
		return fail(error);
	}
}

function isPlainPromise(value: unknown): value is Promise<unknown> {
	return value instanceof Promise && value.constructor === Promise && Object.keys(value).length === 0;
}

/** A hook may look up the visitor in a database, as in `await auth.api.getSession()`. The result is then unknown. */
export function attempt(work: () => unknown): unknown {
	const current = phase();
	if (current.kind !== 'hook') return work();
	const noted: { lacked?: string } = {};

	return phases.run({ ...current, attempt: noted }, async () => {
		try {
			const value = await work();
			if (!noted.lacked) return value;
		} catch (error) {
			// Requests can share one look-up.
			if (error instanceof Lacking) noted.lacked = error.message;
			if (!noted.lacked) throw error;
		}
		return unknownResult(noted.lacked, { value: null });
	});
}

/** SvelteKit reads a route's options where no probe sees it. */
export function checkRoute(exported: Record<string, unknown>): void {
	const values = PAGE_OPTIONS.map((option) => exported[option]);
	const config = new Set([exported.config]);
	for (const value of config) {
		if (value && typeof value === 'object' && !asUnknown(value))
			for (const inner of Object.values(value)) config.add(inner);
	}
	const unknown = [...values, ...config].map(asUnknown).find(Boolean);
	if (unknown) refuse(unknown.name, 'the options of a route');
}
