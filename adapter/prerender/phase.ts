import { AsyncLocalStorage } from 'node:async_hooks';
import { writeSync } from 'node:fs';
import { Problem } from '../problem.ts';

/** The top of a module, one statement there, or the `init` hook. Each field names an unknown, such as `env.KEY`. */
export interface SetUp {
	kind: 'set-up';
	/** One that the code has had in its hands. */
	held?: string;
	/** One that it gave to a function. */
	passed?: string;
	/** One whose value it needed, and got a guess for. */
	guessed?: string;
}

/** Code that makes output: the `handle` hook, or all that lies below it. */
interface Rendering {
	kind: 'hook' | 'page';
	path?: string;
	/** In a hook, a call whose result is awaited. It notes the binding that the call could not do without. */
	attempt?: { lacked?: string };
}

const REMEDY =
	'The build has the `vars` of the wrangler file, but no secrets or bindings. Use it in a route that is not prerendered, or check `building` from $app/env first. If it is no secret, add it to `vars`.';
const MAX_LISTED = 50;

const faults = new Set<string>();

/** Ends a hook's attempt. It is a fault only if the page needs what the attempt was to give. */
export class Lacking extends Error {}

export const phases = new AsyncLocalStorage<SetUp | Rendering>();

/** What SvelteKit calls outside a request, such as `entries()`, shapes the output too. */
export function phase(): SetUp | Rendering {
	return phases.getStore() ?? { kind: 'page' };
}

/** Says that the running code needs the value of `name`. Set-up goes on with a guess, and all else fails the build. */
export function need(name: string): void {
	const current = phase();
	if (current.kind !== 'set-up') refuse(name, current.path);
	current.held = current.guessed = name;
}

export function refuse(name: string, where?: string): never {
	throw new Error(`${report(name, where)} ${REMEDY}`);
}

/** Fails the build as the thread ends, so that neither a `catch` nor `handleHttpError` lets a page through. */
export function report(name: string, where?: string): string {
	if (faults.size === 0) process.once('exit', fail);
	const fault = `${name} was used while building or prerendering${where ? ` ${where}` : ''}.`;
	faults.add(fault);
	return fault;
}

function fail(exitCode: number): void {
	const more = faults.size > MAX_LISTED ? [`And ${faults.size - MAX_LISTED} more.`] : [];
	const message = [...[...faults].slice(0, MAX_LISTED), ...more, REMEDY].join('\n');
	// SvelteKit is failing already, and will show only its own error.
	if (exitCode !== 0) return void writeSync(2, `\n${message}\n`);
	process.removeAllListeners('uncaughtException');
	throw new Problem(message);
}
