export const QUESTION = 'Where should updates reach you?';

export const ANSWERS = ['Email', 'A feed', 'Team chat'] as const;

export type Answer = (typeof ANSWERS)[number];
