// What patching TOML and JSON have in common.

import { withLineEndsOf } from '../text.ts';
import type { Setting } from './settings.ts';

export type KeyPath = string[];
export type Range = [start: number, end: number];

export interface Format {
	parse(text: string): unknown;
	/** Replaces or adds one key. */
	set(text: string, path: KeyPath, value: Setting): string;
	/** Adds to a list that exists. */
	append(text: string, path: KeyPath, entry: Setting): string;
}

/** A list or table in brackets. */
export interface Brackets {
	range: Range;
	last: Range | undefined;
	hasTrailingComma: boolean;
}

export function replace(text: string, [start, end]: Range, addition: string): string {
	return text.slice(0, start) + withLineEndsOf(text, addition) + text.slice(end);
}

export function insert(text: string, offset: number, addition: string): string {
	return replace(text, [offset, offset], addition);
}

/** The space before `offset`, when nothing else precedes it on its line. */
export function indentAt(text: string, offset: number): string | undefined {
	const before = text.slice(0, offset).split('\n').at(-1)!;
	return /^[ \t]*$/.test(before) ? before : undefined;
}

/**
 * Adds an entry after the last one. It gets a line of its own if the closing bracket has one, so that a comment
 * stays beside the entry that it is about. `spell` is given that line's indentation.
 */
export function addEntry(
	text: string,
	{ range: [start, end], last, hasTrailingComma }: Brackets,
	step: string,
	spell: (indent: string | undefined) => string
): string {
	const outer = indentAt(text, end - 1);
	if (outer === undefined)
		return insert(text, last?.[1] ?? start + 1, `${last ? ', ' : ''}${spell(undefined)}`);

	const indent = (last && indentAt(text, last[0])) ?? outer + step;
	const added = insert(
		text,
		end - 1 - outer.length,
		`${indent}${spell(indent)}${hasTrailingComma ? ',' : ''}\n`
	);
	return last && !hasTrailingComma ? insert(added, last[1], ',') : added;
}
