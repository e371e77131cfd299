import { env } from 'cloudflare:workers';
import { revalidate } from 'sveltekit-adapter-edge/server';
import { beforeAll, expect, test } from 'vitest';
import { insertCard, listCards, setVote } from './cards.ts';
import { ideasOf } from './ideas.ts';
import { cards, polls } from './live.ts';

const ADA = 1;
const GRACE = 2;

beforeAll(async () => {
	await env.DB.prepare("INSERT INTO visitors VALUES (?, 'Ada'), (?, 'Grace')").bind(ADA, GRACE).run();
});

async function first<Value>(values: AsyncIterable<Value>): Promise<Value | undefined> {
	for await (const value of values) return value;
}

test('a visitor has one vote for a card', async () => {
	await setVote(3, ADA, true);
	await setVote(3, ADA, true);

	expect((await listCards())[0]).toMatchObject({ title: 'Export the board as CSV', votes: 1 });
});

test("a new card reaches the board and its author's ideas", async () => {
	expect((await ideasOf(GRACE)).cards).toEqual([]);
	await insertCard('A compiler', GRACE);
	expect((await ideasOf(GRACE)).cards).toEqual([]);

	await revalidate({ tags: ['cards'] });
	expect((await ideasOf(GRACE)).cards).toMatchObject([{ title: 'A compiler' }]);
	expect(await cards().get()).toContainEqual(expect.objectContaining({ title: 'A compiler' }));
});

test('a visitor sees the counts of a poll, and no answer but their own', async () => {
	const poll = polls('private');
	await poll.answer(ADA, 'Email');
	await poll.answer(GRACE, 'Team chat');

	expect(await first(poll.watch({ as: { id: String(ADA) } }))).toEqual({
		counts: [1, 0, 1],
		mine: 'Email',
		closesAt: expect.any(Number),
		closed: false
	});
});

test('a poll closes by itself, and then takes no answers', async () => {
	const poll = polls('short');
	await poll.start(0.1);

	await expect.poll(() => poll.get()).toMatchObject({ closed: true });
	await expect(poll.answer(ADA, 'Email')).rejects.toMatchObject({ status: 409 });
});
