import { logObject } from '../../cache/invalidation/log-object.ts';
import type { Watcher } from '../../cache/invalidation/watchers.ts';
import type { Address } from '../common/calls.ts';
import { Unreachable } from '../common/delivery.ts';
import { send } from './operate.ts';

/** What `revalidate()` does for the `shared` values that have one of its tags. */
export async function refreshWatched(watchers: Watcher[]): Promise<void> {
	const outcomes = await Promise.allSettled(watchers.map(refresh));
	// A loader that fails has not missed the news: its object logs that and tries again, or ends its viewers.
	for (const outcome of outcomes)
		if (outcome.status === 'rejected' && outcome.reason instanceof Unreachable) throw outcome.reason;
}

async function refresh(watcher: Watcher): Promise<void> {
	const address: Address = JSON.parse(watcher.address);
	const { isUnwatched } = await send(address, { type: 'refresh' });
	// It has lost its viewers without a word, as in a reset.
	if (isUnwatched) await logObject().enlist(watcher, false);
}
