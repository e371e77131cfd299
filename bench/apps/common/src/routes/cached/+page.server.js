import { items } from '#lib/items.js';

export const config = { isr: { expiration: false, tags: ['items'] } };

export const load = () => ({ items: items('cached') });
