import { items } from '#lib/items.ts';

export const config = { isr: { expiration: false, tags: ['items'] } };

export const load = () => ({ items: items('cached') });
