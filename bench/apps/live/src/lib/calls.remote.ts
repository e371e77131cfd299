import { command, query } from '$app/server';
import { env } from 'cloudflare:workers';
import { presence, revalidate, room, shared } from 'sveltekit-adapter-edge/server';
import * as v from 'valibot';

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

// The key says how many players have an entry in the state.
const game = room('game', {
	initial: (key: string) => ({
		round: 0,
		scores: new Map(Array.from({ length: parseInt(key) }, (_, n) => [`player ${n}`, n]))
	}),
	actions: { nextRound: (state) => ++state.round },
	view: ({ round, scores }, viewer) => ({ round, player: viewer!.id, score: scores.get(viewer!.id) ?? 0 })
});

const here = presence('here', {
	member: v.object({ id: v.string(), name: v.string() }),
	status: v.object({ x: v.number(), y: v.number() })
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

export const watchGame = query.live('unchecked', ([key, id]: [string, string]) =>
	game(key).watch({ as: { id } })
);
export const nextRound = command('unchecked', (key: string) => game(key).nextRound());

export const watchHere = query.live('unchecked', (as: { id: string; name: string }) => here().watch({ as }));

export const echo = command('unchecked', (text: string) => text);
export const invalidate = command('unchecked', (count: number) =>
	revalidate({ tags: Array.from({ length: count }, (_, n) => `tag ${n}`) })
);
