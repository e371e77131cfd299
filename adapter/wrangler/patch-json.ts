import { parse, parseTree, stripComments, type Node } from 'jsonc-parser';
import { addEntry, indentAt, replace, type Format, type KeyPath, type Range } from './edit.ts';
import type { Setting } from './settings.ts';

export const json: Format = {
	parse,

	set(text, path, value) {
		const existing = nodeAt(text, path);
		if (existing) return replace(text, rangeOf(existing), oneLine(value));
		return add(text, nodeAt(text, path.slice(0, -1))!, `${JSON.stringify(path.at(-1))}: `, value);
	},

	append: (text, path, entry) => add(text, nodeAt(text, path)!, '', entry)
};

function add(text: string, parent: Node, label: string, value: Setting): string {
	const range = rangeOf(parent);
	const child = parent.children!.at(-1);
	const last = child && rangeOf(child);
	const hasTrailingComma = !!last && stripComments(text.slice(last[1], range[1])).includes(',');

	// From the first key, and not from a line of a comment.
	const [first] = nodeAt(text, [])!.children!;
	const step = (first && indentAt(text, first.offset)) || '  ';
	const isShort = Array.isArray(value) && typeof value[0] === 'string';

	return addEntry(text, { range, last, hasTrailingComma }, step, (indent) =>
		indent === undefined || isShort
			? label + oneLine(value)
			: label + JSON.stringify(value, null, step).replaceAll('\n', `\n${indent}`)
	);
}

/** Of a key that is written twice, wrangler reads the last. */
function nodeAt(text: string, path: KeyPath): Node | undefined {
	let node = parseTree(text, [], { allowTrailingComma: true });
	for (const key of path)
		node = node?.children?.findLast(({ children }) => children![0]!.value === key)?.children![1];
	return node;
}

function rangeOf({ offset, length }: Node): Range {
	return [offset, offset + length];
}

function oneLine(value: Setting): string {
	return JSON.stringify(value, null, 1)
		.replaceAll(/(?<=\[)\n *|\n *(?=\])/g, '')
		.replaceAll(/\n */g, ' ');
}
