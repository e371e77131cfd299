import { form, query } from '$app/server';
import { redirect } from '@sveltejs/kit';
import * as v from 'valibot';
import { listVotes } from '#lib/server/cards.ts';
import { people, POLL, polls } from '#lib/server/live.ts';
import { currentVisitor, endSession, startSession } from '#lib/server/session.ts';

const Name = v.pipe(
	v.string(),
	v.trim(),
	v.nonEmpty('Enter a name.'),
	v.maxLength(40, 'Use at most 40 characters.')
);

export const getMe = query(async () => {
	const visitor = await currentVisitor();
	return visitor && { id: String(visitor.id), name: visitor.name, votes: await listVotes(visitor.id) };
});

export const signIn = form(v.object({ name: Name }), async ({ name }) => {
	await startSession(name);
	redirect(303, '/board');
});

export const signOut = form(async () => {
	const visitor = await currentVisitor();
	await endSession();
	if (!visitor) return;

	// The visitor's other tabs are still connected as them, and come back signed out.
	const id = String(visitor.id);
	await Promise.all([people().disconnect(id), polls(POLL).disconnect(id)]);
});
