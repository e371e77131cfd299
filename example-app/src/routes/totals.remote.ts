import { query } from '$app/server';
import { countAll } from '#lib/server/cards.ts';

export const getTotals = query(countAll);
