import { command, form, query } from '$app/server';
import { revalidate } from 'sveltekit-adapter-edge/server';
import * as v from 'valibot';
import { STAGES } from '#lib/board.ts';
import { insertCard, setStage, setVote } from '#lib/server/cards.ts';
import { cards } from '#lib/server/live.ts';
import { requireVisitor } from '#lib/server/session.ts';
import { getMe } from '#lib/session.remote.ts';

const Id = v.pipe(v.number(), v.integer());
const Title = v.pipe(
	v.string(),
	v.trim(),
	v.nonEmpty('Describe your idea.'),
	v.maxLength(120, 'Use at most 120 characters.')
);

/** One call reloads the board for all who watch it, and drops each visitor's cached ideas. */
const announceChange = (): Promise<void> => revalidate({ tags: ['cards'] });

/** Returned as it is, so the browser gets a socket straight to the object. */
export const getCards = query.live(() => cards().watch());

export const addCard = form(v.object({ title: Title }), async ({ title }) => {
	const visitor = await requireVisitor();
	await insertCard(title, visitor.id);
	await announceChange();
});

export const moveCard = command(
	v.object({ card: Id, stage: v.picklist(STAGES) }),
	async ({ card, stage }) => {
		await requireVisitor();
		await setStage(card, stage);
		await announceChange();
	}
);

export const vote = command(v.object({ card: Id, wanted: v.boolean() }), async ({ card, wanted }) => {
	const visitor = await requireVisitor();
	await setVote(card, visitor.id, wanted);
	await Promise.all([announceChange(), getMe().refresh()]);
});
