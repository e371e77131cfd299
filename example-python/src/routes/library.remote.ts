import { command, form, prerender, query } from '$app/server';
import * as v from 'valibot';
import * as api from '#lib/server/api/index.ts';
import { anonymous, asVisitor, relayCookie } from '#lib/server/clients.ts';
import { unwrap, unwrapForm } from '#lib/server/results.ts';
import { shelf } from '#lib/server/shelf.ts';

const Id = v.pipe(v.number(), v.safeInteger());

export const getRules = prerender(async () => unwrap(await api.readRules({ client: anonymous() })));

export const getShelf = query.live(() => shelf().watch());

export const getMe = query(async () => {
	const result = await api.readMe({ client: asVisitor() });
	return result.response?.status === 401 ? null : unwrap(result);
});

export const borrowBook = command(Id, async (id) => {
	const reader = unwrap(await api.borrowBook({ client: asVisitor(), path: { book_id: id } }));
	getMe().set(reader);
});

export const returnBook = command(Id, async (id) => {
	const reader = unwrap(await api.returnBook({ client: asVisitor(), path: { book_id: id } }));
	getMe().set(reader);
});

// A form's schema gives only the shape. The rules are Python's.
export const addBook = form(
	v.object({ title: v.string(), year: v.number('Enter a year.') }),
	async (body) => {
		unwrapForm(await api.addBook({ client: asVisitor(), body }));
	}
);

export const signIn = form(v.object({ name: v.string() }), async (body) => {
	const result = await api.signIn({ client: anonymous(), body });
	unwrapForm(result);
	relayCookie('session', result.response);
});
