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
