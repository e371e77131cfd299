import { env } from 'cloudflare:workers';
import type { Card, Stage } from '#lib/board.ts';

/** Everyone's, or one author's. */
export async function listCards(author?: number): Promise<Card[]> {
	const { results } = await env.DB.prepare(
		`SELECT cards.id, title, stage, visitors.name AS author,
			(SELECT count(*) FROM votes WHERE card_id = cards.id) AS votes
		FROM cards LEFT JOIN visitors ON visitors.id = author_id
		WHERE ?1 IS NULL OR author_id = ?1
		ORDER BY votes DESC, cards.id DESC LIMIT 500`
	)
		.bind(author ?? null)
		.all<Card>();
	return results;
}

export async function insertCard(title: string, author: number): Promise<void> {
	await env.DB.prepare('INSERT INTO cards (title, author_id) VALUES (?, ?)').bind(title, author).run();
}

export async function setStage(card: number, stage: Stage): Promise<void> {
	await env.DB.prepare('UPDATE cards SET stage = ? WHERE id = ?').bind(stage, card).run();
}

export async function setVote(card: number, visitor: number, wanted: boolean): Promise<void> {
	const sql = wanted
		? 'INSERT OR IGNORE INTO votes (card_id, visitor_id) SELECT id, ?2 FROM cards WHERE id = ?1'
		: 'DELETE FROM votes WHERE card_id = ?1 AND visitor_id = ?2';
	await env.DB.prepare(sql).bind(card, visitor).run();
}

export async function listVotes(visitor: number): Promise<number[]> {
	const { results } = await env.DB.prepare('SELECT card_id FROM votes WHERE visitor_id = ?')
		.bind(visitor)
		.all<{ card_id: number }>();
	return results.map((vote) => vote.card_id);
}

export async function countAll(): Promise<{ ideas: number; shipped: number; votes: number }> {
	const totals = env.DB.prepare(
		`SELECT count(*) AS ideas, count(*) FILTER (WHERE stage = 'shipped') AS shipped,
			(SELECT count(*) FROM votes) AS votes FROM cards`
	);
	return (await totals.first())!;
}
