import { command, query } from '$app/server';
import * as v from 'valibot';
import { ANSWERS, ROUNDS } from '#lib/poll.ts';
import { POLL, polls } from '#lib/server/live.ts';
import { currentVisitor, requireVisitor } from '#lib/server/session.ts';

/** The room's view gives each viewer the totals and their own answer, so the ballots stay on the server. */
export const getPoll = query.live(async () => {
	const visitor = await currentVisitor();
	return polls(POLL).watch({ as: visitor ? { id: String(visitor.id) } : undefined });
});

export const answerPoll = command(v.picklist(ANSWERS), async (answer) => {
	const visitor = await requireVisitor();
	await polls(POLL).answer(visitor.id, answer);
});

export const startRound = command(v.picklist(Object.values(ROUNDS)), async (seconds) => {
	await requireVisitor();
	await polls(POLL).start(seconds);
});
