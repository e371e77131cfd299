import { form } from '$app/server';
import { invalid } from '@sveltejs/kit';
import { revalidate } from 'sveltekit-adapter-edge/server';
import * as v from 'valibot';
import { insertNews } from '#lib/server/news.ts';
import { currentVisitor } from '#lib/server/session.ts';

const Body = v.pipe(
	v.string(),
	v.trim(),
	v.nonEmpty('Write something.'),
	v.maxLength(280, 'Use at most 280 characters.')
);

export const postNews = form(v.object({ body: Body }), async ({ body }, issue) => {
	// The cached page is the anonymous page, so everyone sees the form.
	const visitor = (await currentVisitor()) ?? invalid(issue.body('Sign in on the board to post.'));
	await insertNews(body, visitor.id);
	await revalidate({ tags: ['news'] });
});
