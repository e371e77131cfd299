import { command, query } from '$app/server';
import { env } from 'cloudflare:workers';
import { revalidate, room, shared } from 'sveltekit-adapter-edge/server';

const board = shared('board', (key: string) =>
	env.DB.prepare('SELECT body FROM boards WHERE key = ?').bind(key).first<string>('body')
);

// The key says how many rows of about 50 bytes the state has.
const counter = room('counter', {
	initial: (key: string) => ({
		count: 0,
		rows: Array.from({ length: parseInt(key) }, (_, id) => ({ id, text: `Row ${id} of the room's state` }))
	}),
	actions: { add: (state) => ++state.count }
});

interface Card {
	id: number;
	votes: number;
	voters: Set<string>;
}

const cards = room('cards', {
	initial: () => ({ cards: [] as Card[] }),
	actions: {
		fill: (state, all: Card[]) => void (state.cards = all),
		vote(state, id: number, voter: string) {
			const card = state.cards.find((each) => each.id === id)!;
			card.voters.add(voter);
			return ++card.votes;
		}
	}
});

export const watch = query.live('unchecked', (key: string) => board(key).watch());
export const write = command('unchecked', async ([key, body]: [string, string]) => {
	await env.DB.prepare('REPLACE INTO boards VALUES (?, ?)').bind(key, body).run();
	await board(key).refresh();
});

export const watchCounter = query.live('unchecked', (key: string) => counter(key).watch());
export const add = command('unchecked', (key: string) => counter(key).add());

export const watchCards = query.live('unchecked', (key: string) => cards(key).watch());
export const fill = command('unchecked', (all: Card[]) => cards('main').fill(all));
export const vote = command('unchecked', ([id, voter]: [number, string]) => cards('main').vote(id, voter));

export const echo = command('unchecked', (text: string) => text);
export const invalidate = command('unchecked', (count: number) =>
	revalidate({ tags: Array.from({ length: count }, (_, n) => `tag ${n}`) })
);
