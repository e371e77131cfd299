import { shared } from 'sveltekit-adapter-edge/server';
import { listBooks } from './api/index.ts';
import { anonymous } from './clients.ts';
import { unwrap } from './results.ts';

// The webhook refreshes it. `every` makes up for a webhook that was lost.
export const shelf = shared('shelf', async () => unwrap(await listBooks({ client: anonymous() })), {
	every: 300
});
