// A proxy cannot see `===`, `typeof`, `??` or a test of truth. So while the build runs the app, its modules are
// loaded with a call of `probes.ts` around each such operand. The files, and so the Worker, stay as they are.

import { parseSync } from 'vite';
import {
	children,
	contains,
	evaluated,
	isFunction,
	membersOf,
	methodOf,
	writtenBy,
	type Node
} from '../syntax.ts';
import { effectsOf, isGuard, onlyReturns, requiredBy } from './effects.ts';
import { Insertions } from './insertions.ts';
import { PROBES } from './settings.ts';
import type { StepOptions } from './steps.ts';

/** Rolldown's comments around each module of a chunk. Svelte's runtime tests values for the app, so it counts as the app. */
const PACKAGE_REGION = /^\/\/#region .*node_modules\/(?!svelte\/|\.pnpm\/svelte@)[^]*?^\/\/#endregion/gm;

/** Built-in methods that compare their argument without touching it. */
const COMPARING = new Set(['includes', 'indexOf', 'lastIndexOf', 'has', 'is', 'isArray']);
const CALLS = new Set(['CallExpression', 'NewExpression', 'TaggedTemplateExpression']);
/** With computed keys, these are all that can ask an unknown for its value. */
const CONVERSIONS = new Set([...CALLS, 'SpreadElement', 'BinaryExpression', 'TemplateLiteral']);
const PAUSES = new Set(['AwaitExpression', 'YieldExpression']);
/** Rolldown numbers a name that is taken. */
const ENV = /^env(\$\d+)?$/;

const converts = (node: Node): boolean => CONVERSIONS.has(node.type) || ('computed' in node && node.computed);

/** Where a node stands. */
interface Scope {
	/** The function or class body, if any. */
	owner?: Node;
	isCaught?: boolean;
}

export function rewrite(file: string, code: string): string {
	const { program } = parseSync(file, code, { sourceType: 'module' });
	const packages = [...code.matchAll(PACKAGE_REGION)].map(({ index, 0: text }) => ({
		start: index,
		end: index + text.length
	}));
	const insertions = new Insertions();
	const passed = new Set<Node>();
	const required = new Set<Node>();
	const discarded = new Set<Node>();
	const textOf = ({ start, end }: Node): string => code.slice(start, end);

	function probe(name: string, node: Node | null | undefined, rest = ''): void {
		if (node && node.type !== 'Literal' && node.type !== 'PrivateIdentifier' && node.type !== 'SpreadElement')
			insertions.wrap(node, `${PROBES}.${name}((`, `)${rest})`);
	}

	function operator(node: Node, ...operands: Node[]): void {
		insertions.wrap(node, `${PROBES}.result(${PROBES}.mark(),`, ')');
		for (const operand of operands) probe('operand', operand);
	}

	function choice(node: Node, test: Node, ...arms: Node[]): void {
		operator(node);
		const inArms = arms.flatMap((arm) => [...evaluated(arm)]);
		if (discarded.has(node)) for (const arm of arms) discarded.add(arm);
		if (discarded.has(node) || inArms.some(writtenBy)) probe('branch', test);
		else probe(inArms.some(({ type }) => CALLS.has(type)) ? 'gate' : 'operand', test);
	}

	/** Each member of a literal is a step of its own, so that a page can use those that are known. */
	function step(node: Node, scope: Scope): void {
		const members = membersOf(node);
		const parts = members ? children(node) : [...evaluated(node)];
		const awaits = contains(node, PAUSES);
		// In a function a step must add no `await`, since Svelte counts on what follows one.
		const canWrap = node.type !== 'ClassExpression' && !(awaits && scope.owner);

		if (canWrap && parts.some(members ? changesShape : converts)) {
			const options = stepOptions({ awaits, isDiscarded: discarded.has(node), isCaught: scope.isCaught });
			// The array keeps a promise that the expression gives from being awaited too.
			if (awaits) insertions.wrap(node, `(await ${PROBES}.step(async()=>[(`, `)]${options}))[0]`);
			else insertions.wrap(node, `${PROBES}.step(()=>(`, `)${options})`);
		}
		if (members) for (const member of members) step(member, scope);
		else noteArguments(node);
	}

	function noteArguments(node: Node): void {
		for (const call of evaluated(node)) if ('arguments' in call) call.arguments.forEach(noteArgument);
	}

	function noteArgument(node: Node): void {
		membersOf(node)?.forEach(noteArgument);
		if (node.type === 'Identifier' || node.type === 'MemberExpression') passed.add(node);
		if (node.type !== 'ObjectExpression') return;
		for (const member of node.properties)
			if (member.type === 'Property' && member.shorthand) passed.add(member);
	}

	function branch(statement: Node, test: Node, { owner }: Scope): void {
		const { setters, onlySets } = effectsOf(statement, test, textOf);
		if (setters.length === 0) {
			const isForResult = !onlySets && owner && isFunction(owner) && onlyReturns(owner);
			return isForResult ? probe('needed', test) : probe('branch', test, `,{onlySets:${onlySets}}`);
		}
		const taken = `${PROBES}_taken`;
		insertions.wrap(
			statement,
			`{const ${taken}={onlySets:${onlySets}};try{`,
			`}catch(error){throw ${PROBES}.thrown(${taken},error)}if(${taken}.name)${PROBES}.settle(${taken},${setters})}`
		);
		probe('branch', test, `,${taken}`);
	}

	function visit(node: Node, scope: Scope): void {
		if (required.has(node)) probe('required', node);
		if (passed.has(node)) {
			if (node.type === 'Property') insertions.wrap(node, '', `:${PROBES}.argument(${textOf(node)})`);
			else probe('argument', node);
		}

		switch (node.type) {
			case 'VariableDeclarator':
				if (node.id.type === 'ArrayPattern' && node.id.elements.at(-1)?.type !== 'RestElement')
					probe('items', node.init);
				if (node.init) step(node.init, scope);
				break;
			case 'PropertyDefinition':
				if (node.value) step(node.value, scope);
				break;
			case 'ExpressionStatement':
				discarded.add(node.expression);
				if (node.expression.type === 'AssignmentExpression') step(node.expression.right, scope);
				else if (!scope.owner) step(node.expression, scope);
				break;
			case 'IfStatement':
				if (isGuard(node)) probe('guard', node.test);
				else branch(node, node.test, scope);
				step(node.test, scope);
				for (const value of requiredBy(node)) required.add(value);
				break;
			case 'SwitchStatement':
				branch(node, node.discriminant, scope);
				step(node.discriminant, scope);
				for (const { test } of node.cases) probe('branch', test);
				break;
			case 'TryStatement':
				for (const child of children(node))
					visit(child, child === node.block && node.handler ? { ...scope, isCaught: true } : scope);
				return;
			case 'WhileStatement':
			case 'DoWhileStatement':
			case 'ForStatement':
				probe('loop', node.test);
				break;
			case 'ConditionalExpression':
				choice(node, node.test, node.consequent, node.alternate);
				break;
			case 'LogicalExpression':
				choice(node, node.left, node.right);
				break;
			case 'BinaryExpression':
				operator(node, node.left, node.right);
				break;
			case 'UnaryExpression':
				if (node.operator === 'delete' || node.operator === 'void') break;
				// Only `typeof` itself may name a variable that does not exist.
				if (node.operator === 'typeof' && node.argument.type === 'Identifier')
					insertions.wrap(node, `(${textOf(node)}==="undefined"?"undefined":`, ')');
				operator(node, node.argument);
				break;
			case 'AwaitExpression':
				if (!scope.owner || discarded.has(node) || contains(node.argument, PAUSES)) break;
				insertions.wrap(
					node.argument,
					`${PROBES}.awaited(()=>(`,
					`)${stepOptions({ isCaught: scope.isCaught })})`
				);
				break;
			case 'ObjectExpression': {
				const spread = node.properties.filter((member) => member.type === 'SpreadElement');
				const sources = spread.map(({ argument: source }) => textOf(source)).filter((text) => ENV.test(text));
				if (sources.length > 0) probe('copy', node, `,${sources}`);
				break;
			}
			case 'TaggedTemplateExpression':
				return [node.tag, ...node.quasi.expressions].forEach((child) => visit(child, scope));
			case 'TemplateLiteral':
				if (node.expressions.length > 0) operator(node, ...node.expressions);
				break;
			case 'CallExpression':
				if (COMPARING.has(methodOf(node))) for (const value of node.arguments) probe('needed', value);
				for (const part of [node.callee, ...(methodOf(node) === 'filter' ? node.arguments : [])])
					if (textOf(part) === 'Boolean') insertions.wrap(part, '(', `===Boolean?${PROBES}.truthy:Boolean)`);
		}
		const inner = isFunction(node) || node.type === 'ClassBody' ? { owner: node } : scope;
		for (const child of children(node)) visit(child, inner);
	}

	for (const statement of program.body)
		if (!packages.some(({ start, end }) => start < statement.start && statement.start < end))
			visit(statement, {});
	return insertions.applyTo(code);
}

/** Whether a member of a literal decides which others there are. */
function changesShape(member: Node): boolean {
	return member.type === 'SpreadElement' || (member.type === 'Property' && member.computed);
}

function stepOptions(options: StepOptions): string {
	return Object.values(options).some(Boolean) ? `,${JSON.stringify(options)}` : '';
}
