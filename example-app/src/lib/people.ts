import { STAGES } from './board.ts';

/** The panels of the board. They move as the window narrows, so a cursor is placed within one of them. */
export const PANELS = [...STAGES, 'poll'] as const;

export type Panel = (typeof PANELS)[number];

export interface Cursor {
	panel: Panel;
	/** A share of the panel's width, which differs between windows. */
	x: number;
	/** Pixels from the panel's top, since a card is about as tall in any window. */
	y: number;
}

export interface Person {
	id: string;
	name: string;
	status?: Cursor | null;
}

export function cursorAt(panel: Panel, { currentTarget, clientX, clientY }: PointerEvent): Cursor {
	const { left, top, width } = (currentTarget as Element).getBoundingClientRect();
	const x = Math.min(Math.max((clientX - left) / width, 0), 1);
	return { panel, x: Number(x.toFixed(3)), y: Math.round(clientY - top) };
}

export function initials(name: string): string {
	const words = name.split(/\s+/, 2);
	return words.map(([first]) => first.toUpperCase()).join('');
}

/** Steps of the golden angle keep the hues of consecutive ids far apart. White text is legible on each. */
export function colourOf({ id }: Person): string {
	return `oklch(0.5 0.13 ${(Number(id) * 137.5) % 360})`;
}
