import { memo } from 'sveltekit-adapter-edge/server';
import { items } from '#lib/items.ts';

let [runs, turn] = [0, 0];

const list = memo('items', (_: number) => (runs++, items('memo')), { expiration: false, tags: ['items'] });

/** Takes `?keys` different arguments in turn. The count of runs shows that an answer was a hit. */
export async function GET({ url }: { url: URL }): Promise<Response> {
	const result = await list(turn++ % Number(url.searchParams.get('keys')));
	return Response.json(result, { headers: { 'x-runs': String(runs) } });
}
