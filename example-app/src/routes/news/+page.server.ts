import type { Config } from 'sveltekit-adapter-edge';
import { listNews } from '#lib/server/news.ts';
import type { PageServerLoad } from './$types';

export const config: Config = { isr: { expiration: 3600, tags: ['news'] } };

export const load: PageServerLoad = async () => ({ posts: await listNews(), renderedAt: new Date() });
