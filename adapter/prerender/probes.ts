// What the code that `rewrite.ts` inserts calls. With no unknown in play, each gives back what it was given.

import { REST } from './env.ts';
import { guess, hold, need, phase, phases, refuse } from './phase.ts';
import { asUnknown, unknownItems, unknownResult } from './unknown.ts';

export { awaited, step } from './steps.ts';

/** An `if` or `switch` that writes to something. `name` says that its way was guessed. */
interface Taken {
	name?: string;
	onlySets: boolean;
}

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

/** An operand that decides whether something is called for its result. */
export function gate(value: unknown): unknown {
	return asUnknown(value) && phase().kind === 'set-up' ? operand(value) : needed(value);
}

function guessFor(value: unknown): unknown {
	return (asUnknown(value)?.guess ?? { value }).value;
}

/** An operator's result is unknown when an operand since `start` was. */
export function result(start: number, value: unknown): unknown {
	if (operands.length <= start) return value;
	const [name] = operands.splice(start);
	return asUnknown(value) ? value : unknownResult(name!, { value });
}

/** The name of an unknown that has no answer to a test. That a declared binding is there is known. */
function undecided(value: unknown): string | undefined {
	const unknown = asUnknown(value);
	return unknown?.methods && phase().kind !== 'page' ? undefined : unknown?.name;
}

/** A value that decides the result of the running step, and nothing else. */
export function needed(value: unknown): unknown {
	const name = undecided(value);
	if (name) need(name);
	return guessFor(value);
}

/** A test that decides what is done. */
export function branch(value: unknown, taken: Taken = { onlySets: false }): unknown {
	const name = undecided(value);
	if (!name) return value;
	const current = phase();
	if (current.kind === 'set-up') guess(current, name, current.absorbs || taken.onlySets);
	// What a hook merely sets, such as `locals.user`, matters only if the page reads it.
	else if (current.kind === 'page' || !taken.onlySets) refuse(name, current.path);
	taken.name = name;
	return guessFor(value);
}

/** A hook that throws on a guessed way, as `redirect()` does, has made its answer from the guess. */
export function thrown({ name }: Taken, error: unknown): unknown {
	const current = phase();
	if (name && current.kind === 'hook') refuse(name, current.path);
	return error;
}

/** After a statement that branched on an unknown, all that any branch of it writes to is unknown. */
export function settle({ name }: Taken, ...writes: ((value: object) => void)[]): void {
	if (!name) return;
	for (const write of writes) {
		try {
			write(unknownResult(name));
		} catch (error) {
			// A variable may exist only inside the branch. A constant stays as the guess left it.
			const current = phase();
			if (current.kind === 'set-up' && !(error instanceof ReferenceError)) guess(current, name);
		}
	}
}

/** The test of a loop, which a guess could keep going for ever. */
export function loop(value: unknown): unknown {
	return asUnknown(value) ? void branch(value) : value;
}

/** The test of an `if` that throws. The Worker will make that check, so set-up passes it. */
export function guard(value: unknown): unknown {
	return asUnknown(value) && phase().kind === 'set-up' ? false : branch(value);
}

/** The `key` of `if (!key) throw new …`. A hook may check that a secret is set, but not that a visitor is signed in. */
export function required(value: unknown): unknown {
	return asUnknown(value)?.isSecret && phase().kind === 'hook' ? true : value;
}

/** What an array pattern takes apart. */
export function items(value: unknown): unknown {
	const name = asUnknown(value)?.name;
	return name && phase().kind !== 'page' ? unknownItems(name) : value;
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
	if (!name) return value;
	hold(name);
	const current = phase();
	if (current.kind === 'set-up') current.passed = name;
	return value;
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
