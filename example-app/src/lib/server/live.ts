import { room, shared } from 'sveltekit-adapter-edge/server';
import type { Answer } from '#lib/poll.ts';
import { listCards } from './cards.ts';

/** The data lives in D1. After a write, one query serves everyone who has the board open. */
export const cards = shared('cards', listCards);

/** The data lives in the object itself: each visitor's answer, by the visitor's id. */
export const polls = room('polls', {
	initial: () => ({ ballots: new Map<number, Answer>() }),
	actions: {
		answer(state, visitor: number, answer: Answer) {
			state.ballots.set(visitor, answer);
		}
	}
});
