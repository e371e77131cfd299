// Anyone may sign in under any name. A real product would check an email address or a passkey here.

import { getRequestEvent } from '$app/server';
import { error } from '@sveltejs/kit';
import { env } from 'cloudflare:workers';

export interface Visitor {
	id: number;
	name: string;
}

const COOKIE = 'session';
const LIFE_SECONDS = 30 * 24 * 60 * 60;

export async function currentVisitor(): Promise<Visitor | null> {
	const token = getRequestEvent().cookies.get(COOKIE);
	if (!token) return null;
	return env.DB.prepare(
		'SELECT id, name FROM sessions JOIN visitors ON id = visitor_id WHERE token = ? AND expires_at > unixepoch()'
	)
		.bind(token)
		.first<Visitor>();
}

export async function requireVisitor(): Promise<Visitor> {
	return (await currentVisitor()) ?? error(401, 'Sign in to take part.');
}

export async function startSession(name: string): Promise<void> {
	const token = crypto.randomUUID();
	await env.DB.batch([
		env.DB.prepare('INSERT INTO visitors (name) VALUES (?)').bind(name),
		env.DB.prepare('INSERT INTO sessions VALUES (?, last_insert_rowid(), unixepoch() + ?)').bind(
			token,
			LIFE_SECONDS
		)
	]);
	getRequestEvent().cookies.set(COOKIE, token, { ...cookieOptions(), maxAge: LIFE_SECONDS });
}

export async function endSession(): Promise<void> {
	const { cookies } = getRequestEvent();
	await env.DB.prepare('DELETE FROM sessions WHERE token = ?')
		.bind(cookies.get(COOKIE) ?? '')
		.run();
	cookies.delete(COOKIE, cookieOptions());
}

export async function deleteExpiredSessions(): Promise<void> {
	await env.DB.prepare('DELETE FROM sessions WHERE expires_at <= unixepoch()').run();
}

function cookieOptions(): { path: string; secure: boolean } {
	// Safari drops a secure cookie from http://127.0.0.1.
	return { path: '/', secure: getRequestEvent().url.protocol === 'https:' };
}
