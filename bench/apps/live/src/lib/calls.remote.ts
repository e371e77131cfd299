import { command, query } from '$app/server';
import { env } from 'cloudflare:workers';
import { revalidate, room, shared } from 'sveltekit-adapter-edge/server';

const board = shared('board', (key) =>
	env.DB.prepare('SELECT body FROM boards WHERE key = ?').bind(key).first('body')
);

// The key says how many rows of about 50 bytes the state has.
const counter = room('counter', {
	initial: (key) => ({
		count: 0,
		rows: Array.from({ length: parseInt(key) }, (_, id) => ({ id, text: `Row ${id} of the room's state` }))
	}),
	actions: { add: (state) => ++state.count }
});

export const watch = query.live('unchecked', (key) => board(key).watch());
export const write = command('unchecked', async ([key, body]) => {
	await env.DB.prepare('REPLACE INTO boards VALUES (?, ?)').bind(key, body).run();
	await board(key).refresh();
});

export const watchCounter = query.live('unchecked', (key) => counter(key).watch());
export const add = command('unchecked', (key) => counter(key).add());
export const invalidate = command('unchecked', (count) =>
	revalidate({ tags: Array.from({ length: count }, (_, n) => `tag ${n}`) })
);
