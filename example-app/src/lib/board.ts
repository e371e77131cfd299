export const STAGES = ['idea', 'planned', 'shipped'] as const;

export type Stage = (typeof STAGES)[number];

export const STAGE_TITLES: Record<Stage, string> = { idea: 'Ideas', planned: 'Planned', shipped: 'Shipped' };

export interface Card {
	id: number;
	title: string;
	stage: Stage;
	author: string | null;
	votes: number;
}

/** Above every id that the database gives out, so a draft stands where its card will. */
const FIRST_DRAFT = 2 ** 50;
let drafts = 0;

/** A card to show while the real one is on its way. */
export function draftCard(title: string, author: string | null): Card {
	return { id: FIRST_DRAFT + drafts++, title: title.trim(), stage: 'idea', author, votes: 0 };
}

export function isDraft({ id }: Card): boolean {
	return id >= FIRST_DRAFT;
}

/** As the database sorts them. */
export function inBoardOrder(cards: Card[]): Card[] {
	return cards.toSorted((a, b) => b.votes - a.votes || b.id - a.id);
}
