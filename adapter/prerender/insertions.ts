// Adds to a module's text, and removes nothing. So its lines stay where they were, and the text can be got back.

import type { Node } from '../syntax.ts';

const [OPEN, CLOSE] = ['/*<edge*/', '/*edge>*/'];
/** A function's text can end inside an insertion. */
const INSERTED = /\/\*<edge\*\/.*?(\/\*edge>\*\/|$)/g;

export class Insertions {
	#before = new Map<number, string>();
	#after = new Map<number, string>();

	/** Of two that begin or end at one offset, the later goes inside. */
	wrap({ start, end }: Node, before: string, after: string): void {
		this.#before.set(start, (this.#before.get(start) ?? '') + before);
		this.#after.set(end, after + (this.#after.get(end) ?? ''));
	}

	applyTo(code: string): string {
		const offsets = [...new Set([...this.#before.keys(), ...this.#after.keys()])].toSorted((a, b) => a - b);
		const parts = offsets.map((offset, index) => {
			const text = (this.#after.get(offset) ?? '') + (this.#before.get(offset) ?? '');
			const kept = code.slice(offsets[index - 1] ?? 0, offset);
			// In minified code a division may come just before, and would make the comment a line comment.
			return `${kept}${kept.endsWith('/') ? ' ' : ''}${OPEN}${text}${CLOSE}`;
		});
		return parts.join('') + code.slice(offsets.at(-1) ?? 0);
	}
}

export function withoutInsertions(code: string): string {
	return code.replaceAll(INSERTED, '');
}
