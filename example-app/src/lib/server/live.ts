import { error } from '@sveltejs/kit';
import { presence, room, shared } from 'sveltekit-adapter-edge/server';
import * as v from 'valibot';
import { PANELS } from '#lib/people.ts';
import { ANSWERS, ROUNDS, type Answer, type PollView } from '#lib/poll.ts';
import { listCards } from './cards.ts';

/** The data lives in D1. After a write, one query serves everyone who has the board open. */
export const cards = shared('cards', () => listCards(), { tags: ['cards'] });

interface Round {
	/** Each visitor's answer, by the visitor's id. */
	ballots: Map<number, Answer>;
	/** A room has no timers before its first action, so the first round gets its time from an answer. */
	closesAt: number | null;
	closed: boolean;
}

export const POLL = 'updates';

/** The data lives in the object itself, and only the view leaves it. */
export const polls = room('polls', {
	initial: (): Round => ({ ballots: new Map(), closesAt: null, closed: false }),
	version: 2,
	// Version 1 has only the ballots.
	migrate: (state) => ({ ...(state as Pick<Round, 'ballots'>), closesAt: null, closed: false }),
	actions: {
		answer(state, visitor: number, answer: Answer) {
			if (state.closed) error(409, 'The poll has closed.');
			state.ballots.set(visitor, answer);
			state.closesAt ??= Date.now() + ROUNDS['1 day'] * 1000;
		},
		start(state, seconds: number) {
			state.ballots.clear();
			state.closesAt = Date.now() + seconds * 1000;
			state.closed = false;
		},
		close(state) {
			state.closed = true;
		}
	},
	timers: { close: (state) => (state.closed ? null : state.closesAt) },
	view({ ballots, closesAt, closed }, viewer): PollView {
		const given = [...ballots.values()];
		return {
			counts: ANSWERS.map((answer) => given.filter((one) => one === answer).length),
			mine: (viewer && ballots.get(Number(viewer.id))) ?? null,
			closesAt,
			closed
		};
	}
});

/** Who has the board open. Others get only what these schemas let through. */
export const people = presence('people', {
	member: v.object({ id: v.string(), name: v.string() }),
	status: v.nullable(
		v.object({
			panel: v.picklist(PANELS),
			x: v.pipe(v.number(), v.minValue(0), v.maxValue(1)),
			y: v.pipe(v.number(), v.integer())
		})
	)
});
