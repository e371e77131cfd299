// The messages for one change, each made once for all the viewers who get it.

import { PATCH, VALUE } from '../../../../protocol/live.ts';
import type { Patch } from '../../../../protocol/patch.ts';
import { diff } from './diff.ts';
import { parseForDiff, type Parsed } from './parsed.ts';

/** A value in devalue's format. */
export interface Serialised {
	text: string;
}

export interface Published extends Serialised {
	/** Only grows. A tab compares it with the position of its write. */
	position: number;
}

/** Each value is parsed once, and is then the base of the next patch. */
const parsed = new WeakMap<Serialised, Parsed | undefined>();
/** Viewers of one view share a patch, but each may have its base at another position. */
const written = new WeakMap<Patch, string>();

export function wholeMessage({ text, position }: Published, version: number): string {
	return VALUE + (version > 1 ? position : '') + text;
}

/** For a viewer of version 2 who has `base`: a patch, or the whole value when that is no longer. */
export function changeMessage(base: Published, next: Published): string {
	return patchMessage(patchBetween(base, next), base.position, next);
}

/** Nothing when no patch would be shorter than the value. */
export function patchBetween(base: Serialised, next: Serialised): Patch | undefined {
	const [old, now] = [parse(base), parse(next)];
	return old && now && diff(old, now, next.text.length);
}

export function patchMessage(patch: Patch | undefined, from: number, next: Published): string {
	const whole = wholeMessage(next, 2);
	const message = patch && `${PATCH}${next.position}[${next.position - from},${membersOf(patch)}]`;
	return message && message.length < whole.length ? message : whole;
}

function membersOf(patch: Patch): string {
	if (!written.has(patch)) written.set(patch, JSON.stringify(patch).slice(1, -1));
	return written.get(patch)!;
}

function parse(value: Serialised): Parsed | undefined {
	if (!parsed.has(value)) parsed.set(value, parseForDiff(value.text));
	return parsed.get(value);
}
