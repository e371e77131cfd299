import { useWatchers } from './cache/invalidation/watchers.ts';
import type { Features } from './handler.ts';
import { refreshWatched } from './live/api/refresh-watched.ts';
import { configure, type LiveSetup } from './live/common/setup.ts';
import { serveLiveQuery } from './live/serve/live-query.ts';
import { serveSocket } from './live/serve/socket.ts';
import { serveWrite } from './live/serve/write.ts';

export { EdgeLive } from './live/object/edge-live.ts';
export { validityOf } from './cache/invalidation/poll.ts';
export { memoNames, mistakes } from './core/definitions.ts';
export { definedNames } from './live/common/registry.ts';

/** Called once by the generated entry, in an app that defines live values. */
export function startLive(setup: LiveSetup): Features['live'] {
	configure(setup);
	useWatchers(refreshWatched);
	return { serveSocket, serveLiveQuery, serveWrite };
}
