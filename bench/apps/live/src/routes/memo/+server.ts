import { memo } from 'sveltekit-adapter-edge/server';
import { items } from '#lib/items.ts';

let runs = 0;

const list = memo('items', (topic: string) => (runs++, items(topic)), { expiration: false, tags: ['items'] });

/** The count of runs shows that an answer was a hit. */
export async function GET(): Promise<Response> {
	const result = await list('memo');
	return Response.json(result, { headers: { 'x-runs': String(runs) } });
}
