import { memo } from 'sveltekit-adapter-edge/server';
import { listCards } from './cards.ts';

/** The page is personal and cannot be cached, but its data can. Whose it is must be an argument. */
export const ideasOf = memo(
	'ideas',
	async (author: number) => ({ cards: await listCards(author), loadedAt: new Date() }),
	{ expiration: 600, tags: ['cards'] }
);
