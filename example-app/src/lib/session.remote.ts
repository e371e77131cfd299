import { form, query } from '$app/server';
import { redirect } from '@sveltejs/kit';
import * as v from 'valibot';
import { listVotes } from '#lib/server/cards.ts';
import { currentVisitor, endSession, startSession } from '#lib/server/session.ts';

const Name = v.pipe(
	v.string(),
	v.trim(),
	v.nonEmpty('Enter a name.'),
	v.maxLength(40, 'Use at most 40 characters.')
);

export const getMe = query(async () => {
	const visitor = await currentVisitor();
	return visitor && { name: visitor.name, votes: await listVotes(visitor.id) };
});

export const signIn = form(v.object({ name: Name }), async ({ name }) => {
	await startSession(name);
	redirect(303, '/board');
});

export const signOut = form(endSession);
