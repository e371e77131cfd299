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
	onlyThrows,
	writtenBy,
	type Node
} from '../syntax.ts';
import { Insertions } from './insertions.ts';
import { PROBES } from './settings.ts';

/** Rolldown's comments around each module of a chunk. Svelte's runtime tests values for the app, so it counts as the app. */
const PACKAGE_REGION = /^\/\/#region .*node_modules\/(?!svelte\/|\.pnpm\/svelte@)[^]*?^\/\/#endregion/gm;

/** Built-in methods that compare their argument without touching it. */
const COMPARING = new Set(['includes', 'indexOf', 'lastIndexOf', 'has', 'is', 'isArray']);
const CALLS = new Set(['CallExpression', 'NewExpression', 'TaggedTemplateExpression']);
const EFFECTS = new Set([...CALLS, 'AssignmentExpression', 'UpdateExpression']);
const PAUSES = new Set(['AwaitExpression', 'YieldExpression']);
const BEYOND_SETTING = new Set([
	...CALLS,
	'ReturnStatement',
	'ThrowStatement',
	'BreakStatement',
	'ContinueStatement'
]);
/** Rolldown numbers a name that is taken. */
const ENV = /^env(\$\d+)?$/;
const SIMPLE_TARGET = /^[\w$]+(\.[\w$]+)*$/;

export function rewrite(file: string, code: string): string {
	const { program } = parseSync(file, code, { sourceType: 'module' });
	const packages = [...code.matchAll(PACKAGE_REGION)].map(({ index, 0: text }) => ({
		start: index,
		end: index + text.length
	}));
	const insertions = new Insertions();
	const passed = new Set<Node>();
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
		probe(arms.some((arm) => contains(arm, EFFECTS)) ? 'gate' : 'operand', test);
	}

	/** Each member of a literal is a step of its own, so that a page can use those that are known. */
	function step(node: Node): void {
		const members = membersOf(node);
		if (members) return members.forEach(step);

		const calls = [...evaluated(node)].filter(({ type }) => CALLS.has(type));
		if (calls.length === 0 || node.type === 'ClassExpression') return;

		// The array keeps a promise that the expression gives from being awaited too.
		const [before, after] = contains(node, PAUSES)
			? [`(await ${PROBES}.step(async()=>[(`, ')],true))[0]']
			: [`${PROBES}.step(()=>(`, '))'];
		insertions.wrap(node, before, after);
		for (const call of calls) if ('arguments' in call) call.arguments.forEach(argument);
	}

	function argument(node: Node): void {
		membersOf(node)?.forEach(argument);
		if (node.type === 'Identifier' || node.type === 'MemberExpression') passed.add(node);
		if (node.type !== 'ObjectExpression') return;
		for (const member of node.properties)
			if (member.type === 'Property' && member.shorthand)
				insertions.wrap(member, '', `:${PROBES}.argument(${textOf(member)})`);
	}

	function branch(statement: Node, test: Node): void {
		const inArms = children(statement).flatMap((child) => (child === test ? [] : [...evaluated(child)]));
		const writes = inArms.flatMap((node) => {
			const target = writtenBy(node);
			if (!target || !SIMPLE_TARGET.test(textOf(target))) return [];
			return `${PROBES}_v=>${textOf(target)}${node.type === 'CallExpression' ? `(${PROBES}_v)` : `=${PROBES}_v`}`;
		});
		if (writes.length === 0) return probe('branch', test);
		const onlySets = inArms.every((node) => {
			const target = writtenBy(node);
			return !BEYOND_SETTING.has(node.type) && (!target || SIMPLE_TARGET.test(textOf(target)));
		});
		const taken = `${PROBES}_taken`;
		insertions.wrap(
			statement,
			`{const ${taken}={onlySets:${onlySets}};`,
			`;if(${taken}.name)${PROBES}.settle(${taken},${writes})}`
		);
		probe('branch', test, `,${taken}`);
	}

	function visit(node: Node, isTop: boolean): void {
		if (passed.has(node)) probe('argument', node);

		switch (node.type) {
			case 'VariableDeclarator':
				if (isTop && node.init) step(node.init);
				break;
			case 'ExpressionStatement':
				discarded.add(node.expression);
				if (node.expression.type === 'AssignmentExpression') {
					// Set-up may call a function. There a step must add no `await`, since Svelte counts on what follows one.
					if (isTop || !contains(node, PAUSES)) step(node.expression.right);
				} else if (isTop) step(node.expression);
				break;
			case 'IfStatement':
				if (!node.alternate && onlyThrows(node.consequent)) probe('guard', node.test);
				else branch(node, node.test);
				break;
			case 'SwitchStatement':
				branch(node, node.discriminant);
				for (const { test } of node.cases) probe('branch', test);
				break;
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
				if (!isTop && !discarded.has(node) && !contains(node.argument, PAUSES))
					insertions.wrap(node.argument, `${PROBES}.attempt(()=>(`, '))');
				break;
			case 'ObjectExpression': {
				const spread = node.properties.filter((member) => member.type === 'SpreadElement');
				const sources = spread.map(({ argument: source }) => textOf(source)).filter((text) => ENV.test(text));
				if (sources.length > 0) probe('copy', node, `,${sources}`);
				break;
			}
			case 'TaggedTemplateExpression':
				return [node.tag, ...node.quasi.expressions].forEach((child) => visit(child, isTop));
			case 'TemplateLiteral':
				if (node.expressions.length > 0) operator(node, ...node.expressions);
				break;
			case 'CallExpression':
				if (COMPARING.has(methodOf(node))) for (const value of node.arguments) probe('branch', value);
				for (const part of [node.callee, ...(methodOf(node) === 'filter' ? node.arguments : [])])
					if (textOf(part) === 'Boolean') insertions.wrap(part, '(', `===Boolean?${PROBES}.truthy:Boolean)`);
		}
		for (const child of children(node)) visit(child, isTop && !isFunction(node) && node.type !== 'ClassBody');
	}

	for (const statement of program.body)
		if (!packages.some(({ start, end }) => start < statement.start && statement.start < end))
			visit(statement, true);
	return insertions.applyTo(code);
}
