import { command, query } from '$app/server';
import * as v from 'valibot';
import { ANSWERS } from '#lib/poll.ts';
import { polls } from '#lib/server/live.ts';
import { currentVisitor, requireVisitor } from '#lib/server/session.ts';

const POLL = 'updates';

/** Looped over, so the ballots stay on the server and each viewer gets the totals and their own answer. */
export const getPoll = query.live(async function* () {
	const visitor = await currentVisitor();

	for await (const { ballots } of polls(POLL).watch()) {
		const given = [...ballots.values()];
		yield {
			total: given.length,
			counts: ANSWERS.map((answer) => ({ answer, count: given.filter((one) => one === answer).length })),
			mine: visitor && ballots.get(visitor.id)
		};
	}
});

export const answerPoll = command(v.picklist(ANSWERS), async (answer) => {
	const visitor = await requireVisitor();
	await polls(POLL).answer(visitor.id, answer);
});
