import { AsyncLocalStorage } from 'node:async_hooks';
import { writeSync } from 'node:fs';
import { Problem } from '../problem.ts';
import { doubt, isAppRunning } from './doubts.ts';

/** The top of a module, the `init` hook, or one step of either. Each string names an unknown, such as `env.KEY`. */
export interface SetUp {
	kind: 'set-up';
	/** One that the code has had in its hands. */
	held?: string;
	/** One that it gave to a function. */
	passed?: string;
	/** One whose value it needed, and got a guess for. */
	guessed?: string;
	/** It is a step whose value becomes unknown after a guess. */
	absorbs?: boolean;
}

/** Code that makes output: the `handle` hook, or all that lies below it. */
export interface Rendering {
	kind: 'hook' | 'page';
	path?: string;
	/** In a hook, the step that is running. It notes an unknown that the step had, and one that it could not do without. */
	attempt?: { held?: string; lacked?: string };
}

const REMEDY =
	'The build has the `vars` of the wrangler file, but no secrets or bindings. Use it in a route that is not prerendered, or check `building` from $app/env first. If it is no secret, add it to `vars`.';
const MAX_LISTED = 100;

const faults = new Set<string>();

/** Ends a step of a hook. It is a fault only if the page needs what the step was to give. */
export class Lacking extends Error {}

export const phases = new AsyncLocalStorage<SetUp | Rendering>();

/** What SvelteKit calls outside a request, such as `entries()`, shapes the output too. */
export function phase(): SetUp | Rendering {
	return phases.getStore() ?? { kind: 'page' };
}

/** Says that the running code has `name` in its hands, and so may fail for want of its value. */
export function hold(name: string): void {
	const current = phase();
	const holder = current.kind === 'set-up' ? current : current.attempt;
	if (holder) holder.held = name;
}

/** Says that the running code needs the value of `name`. Set-up guesses, a hook's step ends, and all else fails the build. */
export function need(name: string): void {
	const current = phase();
	if (current.kind === 'set-up') return guess(current, name, current.absorbs || !isAppRunning());
	if (current.attempt) throw new Lacking((current.attempt.lacked = name));
	refuse(name, current.path);
}

export function guess(setUp: SetUp, name: string, isQuiet = setUp.absorbs): void {
	setUp.held = setUp.guessed = name;
	if (!isQuiet) doubt(name);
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
