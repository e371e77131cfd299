// An unknown stands for a secret, a binding or a name with no value, or for anything made from one.

import { randomUUID } from 'node:crypto';
import { hold, need, phase } from './phase.ts';

export interface Unknown {
	/** Where it comes from, such as `env.KEY`. */
	name: string;
	/** What set-up gets when it has to go on with some value. */
	guess?: { value: unknown };
	/** It is a name of `env` itself, and nothing that was made from one. */
	isSecret?: boolean;
	/** Only on a binding itself: the methods by which libraries tell its kind. */
	methods?: string[];
}

/** Enough for any array pattern, as in `const [user, password] = env.LOGIN.split(':')`. */
const GUESSED_ITEMS = 16;

const MARK = `unknown-${randomUUID()}-`;
const MARKED = new RegExp(`${MARK}(\\d+)`, 'i');
const guessedNames: string[] = [];
const unknowns = new WeakMap<object, Unknown>();

export function asUnknown(value: unknown): Unknown | undefined {
	return unknowns.get(value as object);
}

/** The text that set-up gets for `name`. It can be recognised, should it reach the output. */
function guessText(name: string): string {
	if (!guessedNames.includes(name)) guessedNames.push(name);
	return `${MARK}${guessedNames.indexOf(name)}-`;
}

export const hasGuessedText = (): boolean => guessedNames.length > 0;

/** The name whose guess is in `text`, if any is. */
export function guessIn(text: string): string | undefined {
	return guessedNames[Number(MARKED.exec(text)?.[1])];
}

export function unknownSecret(name: string): object {
	return create({}, { name, guess: { value: guessText(name) }, isSecret: true });
}

export function unknownBinding(name: string, methods: string[]): object {
	return create({}, { name, methods });
}

/** What was made from the unknown `name`. It may be a function or a class. */
export function unknownResult(name: string, guess?: Unknown['guess']): object {
	// Bound, it has no property that a proxy must report truthfully.
	return create(Object.bind(null), { name, guess });
}

export function unknownItems(name: string): object[] {
	return Array.from({ length: GUESSED_ITEMS }, () => unknownResult(name));
}

function create(target: object, unknown: Unknown): object {
	const { name, methods } = unknown;

	function needing<T>(answer: T): T {
		need(name);
		return answer;
	}

	function call(): object {
		// Set-up learns nothing from the result until it looks into it.
		if (phase().kind !== 'set-up') need(name);
		return unknownResult(name);
	}

	const proxy = new Proxy(target, {
		get(_, key) {
			hold(name);
			if (phase().kind === 'page' && !methods) need(name);

			if (key === Symbol.toPrimitive || key === 'toJSON') return () => needing(guessText(name));
			if (key === Symbol.iterator) return () => needing(unknownItems(name).values());
			// What libraries and `await` look at to learn what kind of thing they were given.
			if (key === 'constructor') return class Binding {};
			return key === 'then' || typeof key === 'symbol' ? undefined : unknownResult(name);
		},
		has: (_, key) => (methods ? methods.includes(key as string) : needing(false)),
		ownKeys: () => needing([]),
		set: () => true,
		apply: call,
		construct: call
	});
	unknowns.set(proxy, unknown);
	return proxy;
}
