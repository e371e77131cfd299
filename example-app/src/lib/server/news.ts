import { env } from 'cloudflare:workers';

export interface Post {
	id: number;
	body: string;
	author: string | null;
}

export async function listNews(): Promise<Post[]> {
	const { results } = await env.DB.prepare(
		`SELECT news.id, body, visitors.name AS author
		FROM news LEFT JOIN visitors ON visitors.id = author_id ORDER BY news.id DESC LIMIT 50`
	).all<Post>();
	return results;
}

export async function insertNews(body: string, author: number): Promise<void> {
	await env.DB.prepare('INSERT INTO news (body, author_id) VALUES (?, ?)').bind(body, author).run();
}
