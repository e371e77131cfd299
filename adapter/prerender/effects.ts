// What code does besides giving a value, as far as its text shows.

import type { ESTree } from 'vite';
import { children, evaluated, isFunction, onlyThrows, writtenBy, type Node } from '../syntax.ts';
import { PROBES } from './settings.ts';

const VALUE = `${PROBES}_v`;
const JUMPS = new Set(['ReturnStatement', 'ThrowStatement', 'BreakStatement', 'ContinueStatement']);
/** Such as `a.b[c]`, which can be evaluated again with no effect. */
const TARGET = /^[\w$]+(\.[\w$]+|\[[\w$.]+\])*$/;
/** What cannot be replaced, or must not be. */
const FIXED = /^(this|super|globalThis|process\.env)$/;

/** What the arms of an `if` or `switch` do. */
export interface Effects {
	/** For each thing that they write to, the text of a function that writes its argument there. */
	setters: string[];
	/** Whether that is all. A call whose result is kept counts as having no other effect. */
	onlySets: boolean;
}

export function effectsOf(statement: Node, test: Node, textOf: (node: Node) => string): Effects {
	const inArms = children(statement).flatMap((child) => (child === test ? [] : [...evaluated(child)]));

	function settersOf(node: Node): string[] {
		const written = writtenBy(node);
		const target = written ? textOf(written) : '';
		if (!TARGET.test(target)) return [];
		if (node.type === 'CallExpression') return [`${VALUE}=>${target}(${VALUE})`];
		// Which keys an object has is unknown too, once a computed one may be among them.
		const targets = new Set([target, target.split('[')[0]!]);
		return [...targets].filter((text) => !FIXED.test(text)).map((text) => `${VALUE}=>${text}=${VALUE}`);
	}

	function isHarmless(node: Node): boolean {
		if (node.type === 'ExpressionStatement')
			return !!writtenBy(node.expression) || textOf(node).startsWith('console.');
		if (writtenBy(node)) return settersOf(node).length > 0;
		return !JUMPS.has(node.type) || (node.type === 'BreakStatement' && statement.type === 'SwitchStatement');
	}

	return { setters: inArms.flatMap(settersOf), onlySets: inArms.every(isHarmless) };
}

/** Whether all that a function does is to check its settings and work out its result, which it may keep in a variable. */
export function onlyReturns(fn: Node): boolean {
	return children(fn).every(function isPlain(node: Node): boolean {
		if (isFunction(node) || (node.type === 'IfStatement' && requiredBy(node).length > 0)) return true;
		if (node.type === 'ExpressionStatement') return writtenBy(node.expression)?.type === 'Identifier';
		return node.type !== 'ThrowStatement' && children(node).every(isPlain);
	});
}

/** Whether an `if` does nothing but throw. */
export function isGuard({ consequent, alternate }: ESTree.IfStatement): boolean {
	return !alternate && onlyThrows(consequent);
}

/** `a` and `b` of `if (!a || !b) throw new …`. */
export function requiredBy(guard: ESTree.IfStatement): Node[] {
	const failing = [...evaluated(guard.consequent)].some(
		(node) => node.type === 'ThrowStatement' && node.argument.type === 'NewExpression'
	);
	return failing && isGuard(guard) ? negated(guard.test) : [];
}

function negated(test: Node): Node[] {
	if (test.type === 'LogicalExpression' && test.operator === '||')
		return [test.left, test.right].flatMap(negated);
	return test.type === 'UnaryExpression' && test.operator === '!' ? [test.argument] : [];
}
