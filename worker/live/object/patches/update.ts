// The messages for one change, each made once for all the viewers who get it.

import { PATCH, VALUE } from '../../../../protocol/live.ts';
import { diff } from './diff.ts';
import { parseForDiff, type Parsed } from './parsed.ts';

export interface Published {
	text: string;
	/** Only grows. A tab compares it with the position of its write. */
	position: number;
}

/** Each value is parsed once, and is then the base of the next patch. */
const parsed = new WeakMap<Published, Parsed | undefined>();

export function wholeMessage({ text, position }: Published, version: number): string {
	return VALUE + (version > 1 ? position : '') + text;
}

/** For a viewer of version 2 who has `base`: a patch, or the whole value when that is no longer. */
export function changeMessage(base: Published, next: Published): string {
	const whole = wholeMessage(next, 2);
	const [old, now] = [parse(base), parse(next)];
	const patch = old && now && diff(old, now, next.text.length);
	const message = patch && PATCH + next.position + JSON.stringify([next.position - base.position, ...patch]);
	return message && message.length < whole.length ? message : whole;
}

function parse(value: Published): Parsed | undefined {
	if (!parsed.has(value)) parsed.set(value, parseForDiff(value.text));
	return parsed.get(value);
}
