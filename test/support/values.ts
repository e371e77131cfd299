// Values of every kind that devalue and a `transport` hook carry.

import { parse, stringify } from 'devalue';
import * as fc from 'fast-check';

export class Box {
	constructor(content) {
		this.content = content;
	}
}

export const ENCODERS = { Box: (value) => value instanceof Box && [value.content] };
export const DECODERS = { Box: ([content]) => new Box(content) };

export function cards(count, word = 'card') {
	return Array.from({ length: count }, (_, id) => ({
		id,
		title: `The ${word} with the number ${id}`,
		votes: id % 7,
		at: new Date(1e12 + (id % 3)),
		tags: new Set(id % 2 ? [] : ['open'])
	}));
}

const range = (length, item) => Array.from({ length }, (_, n) => item(n));
const entries = () => range(2000, (n) => [`key ${n}`, { n }]);
/** Looks random, and is the same each time. */
const noise = (n) => Math.imul(n ^ (n >>> 3), 0x9e3779b1) >>> 24;

/** How to make a large value, and a small change to it. */
export const SMALL_CHANGES = {
	'a vote': [() => cards(500), (list) => (list[250].votes = 99)],
	'a card put first': [() => cards(500), (list) => list.unshift({ ...cards(2)[1], id: 500, title: 'New' })],
	'a card removed': [() => cards(500), (list) => list.splice(100, 1)],
	'a card moved': [() => cards(500), (list) => list.splice(400, 0, ...list.splice(7, 1))],
	'a card moved to another column': [
		() => [cards(300), cards(300, 'task')],
		([from, to]) => to.splice(9, 0, ...from.splice(150, 1))
	],
	'a vote among cards that share an author': [
		() => ((author) => cards(500).map((card) => ({ ...card, author })))({ name: 'Ada' }),
		(list) => list[9].votes++
	],
	'an entry of a Map': [
		() => new Map(entries()),
		(map) => map.set('key 700', 1).set('new', 2).delete('key 3')
	],
	'a member of a Set': [() => new Set(range(2000, String)), (set) => set.add('new').delete('700')],
	'a key of an object': [
		() => Object.fromEntries(entries()),
		(object) => delete Object.assign(object, { 'key 1500': 1 })['key 7']
	],
	'a key of an object with no prototype': [
		() => Object.assign(Object.create(null), Object.fromEntries(entries())),
		(object) => object['key 700'].n++
	],
	'an item of a sparse array': [
		() => Object.assign([], Object.fromEntries(range(2000, (n) => [n * 1000, n]))),
		(list) => (list[700_500] = 1)
	],
	'two cells of a grid': [
		() => range(10_000, (n) => noise(n) % 2),
		(grid) => Object.assign(grid, { 100: 7, 9000: 8 })
	],
	'one of many equal objects': [() => range(2000, () => ({ on: false })), (list) => (list[3].on = true)],
	'two bytes of a typed array': [
		() => Uint8Array.from(range(50_000, noise)),
		(bytes) => Object.assign(bytes, { 100: 1, 40_000: 2 })
	],
	'a word of a long text': [
		() => ({ words: 1, text: range(5000, noise).join(' ') }),
		(page) => Object.assign(page, { words: 2, text: `${page.text.slice(0, 999)}é☕${page.text.slice(999)}` })
	],
	"a row inside a type of the app's": [() => new Box(cards(500)), ({ content }) => content[250].votes++],
	'a parameter of a long query': [
		() => new URLSearchParams(range(2000, (n) => [`key${n}`, n])),
		(query) => query.set('key700', 'x')
	]
};

const key = fc.constantFrom('a', 'b', 'c', '0', '7', '', 'constructor', 'toString', 'length', 'a"b', 'Set');
const text = fc.oneof(
	fc.constantFrom('a', '__proto__', 'Date', '</script>\u2028', '\ud83d'),
	fc
		.array(fc.constantFrom('some words ', 'and others ', '😀', '"\\\n'), { maxLength: 30, size: 'max' })
		.map((words) => words.join(''))
);
const bytes = fc
	.uint8Array({ minLength: 16, maxLength: 80, size: 'max' })
	.map((array) => array.slice(0, array.length & ~7));

const leaf = fc.oneof(
	text,
	fc.integer({ min: -9, max: 9 }),
	fc.constantFrom(undefined, null, true, NaN, -0, Infinity, -Infinity, 1.5, 7n),
	fc.constantFrom(0, 1e12, NaN).map((time) => new Date(time)),
	fc.constantFrom(1, 'a', true, 7n).map(Object),
	fc
		.nat(3)
		.map(
			(n) =>
				[new RegExp('a', 'gi'), new RegExp('b'), new URL('https://a.example/'), new URLSearchParams('a=1')][n]
		),
	fc
		.tuple(bytes, fc.nat(4))
		.map(
			([array, n]) =>
				[
					array,
					array.buffer,
					new Float64Array(array.buffer),
					array.subarray(3, 9),
					new DataView(array.buffer, 2, 5)
				][n]
		)
);

const { value: anyValue } = fc.letrec((tie) => {
	const list = fc.array(tie('value'), { maxLength: 7 });
	const pairs = (keys) => fc.array(fc.tuple(keys, tie('value')), { maxLength: 6 });
	return {
		value: fc.oneof(
			{ maxDepth: 3, depthSize: 'medium' },
			leaf,
			list,
			pairs(key).map(Object.fromEntries),
			pairs(key).map((all) => Object.assign(Object.create(null), Object.fromEntries(all))),
			pairs(fc.constantFrom(0, 1, 2, 3, 5, 60)).map((all) => Object.assign([], Object.fromEntries(all))),
			pairs(tie('value')).map((all) => new Map(all)),
			list.map((all) => new Set(all)),
			tie('value').map((content) => new Box(content))
		)
	};
});

const isRecord = (value) => [Object.prototype, null].includes(Object.getPrototypeOf(value));

/** The objects in `root` that hold others. What lies in a `Box` is left out, because devalue cannot revive a cycle through one. */
function containers(root) {
	const found = new Set([root]);
	for (const part of found) {
		const inner = part instanceof Map || part instanceof Set ? [...part.values()] : Object.values(part);
		for (const child of inner)
			if (
				Object(child) === child &&
				(Array.isArray(child) || isRecord(child) || child instanceof Map || child instanceof Set)
			)
				found.add(child);
	}
	return [...found];
}

/** Puts a new value, or one that is there already, into a container. That makes repeated and circular references too. */
function edit(root, { where, at, how, value, other }) {
	const all = containers(root);
	const target = all[where % all.length];
	const item = how === 'repeat' ? all[other % all.length] : value;
	if (target instanceof Set) return how === 'remove' ? target.delete([...target][0]) : target.add(item);
	if (target instanceof Map)
		return how === 'remove' ? target.delete([...target.keys()][0]) : target.set(at, item);
	if (Array.isArray(target)) {
		const index = other % Math.min(target.length + 1, 20);
		if (how === 'move') return target.length < 100 && target.push(...target.splice(index, 1));
		return how === 'remove' ? delete target[index] : (target[index] = item);
	}
	const old = target[at];
	if (how === 'remove' || how === 'move') delete target[at];
	if (how !== 'remove') target[at] = how === 'move' && typeof old !== 'function' ? old : item;
}

const edits = fc.array(
	fc.record({
		where: fc.nat(),
		other: fc.nat(),
		at: key,
		value: anyValue,
		how: fc.constantFrom('set', 'set', 'remove', 'move', 'repeat')
	}),
	{ maxLength: 4 }
);

/** Two values in devalue's format: any two, or the second an edit of the first. */
export const relatedValues = fc.oneof(
	fc.tuple(anyValue, anyValue).map((pair) => pair.map((value) => stringify(value, ENCODERS))),
	{
		weight: 4,
		arbitrary: fc.tuple(fc.array(anyValue, { maxLength: 8 }), edits, edits).map(([parts, ...steps]) => {
			const copy = (value) => parse(stringify(value, ENCODERS), DECODERS);
			const root = copy(parts);
			return steps.map((all) => {
				for (const step of all) edit(root, { ...step, value: copy(step.value) });
				return stringify(root, ENCODERS);
			});
		})
	}
);
