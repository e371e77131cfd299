import { command, prerender, query } from '$app/server';
import { items } from '#lib/items.ts';

export const list = query('unchecked', items);
export const save = command('unchecked', (topic: string) => `Saved ${topic}`);
export const article = prerender('unchecked', items, { dynamic: true });
