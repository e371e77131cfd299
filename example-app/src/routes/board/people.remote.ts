import { query } from '$app/server';
import { people } from '#lib/server/live.ts';
import { currentVisitor } from '#lib/server/session.ts';

/** A signed-out visitor has no `as`, and so sees the list without being in it. */
export const getPeople = query.live(async () => {
	const visitor = await currentVisitor();
	return people().watch({ as: visitor ? { id: String(visitor.id), name: visitor.name } : undefined });
});
