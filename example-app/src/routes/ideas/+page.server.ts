import { redirect } from '@sveltejs/kit';
import { ideasOf } from '#lib/server/ideas.ts';
import { currentVisitor } from '#lib/server/session.ts';
import type { PageServerLoad } from './$types';

export const load: PageServerLoad = async () => {
	// Access is checked on every request, outside the memo.
	const visitor = (await currentVisitor()) ?? redirect(303, '/sign-in');
	return { name: visitor.name, ...(await ideasOf(visitor.id)) };
};
