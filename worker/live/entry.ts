import type { Build } from '../core/app.ts';
import { serveLiveQuery, serveSocket } from './serve/live-query.ts';
import { configure, type LiveSetup } from './common/setup.ts';

export { EdgeLive } from './object/edge-live.ts';
export { validityOf } from '../cache/invalidation/poll.ts';
export { definedNames } from './common/registry.ts';

/** Called once by the generated entry, in an app that defines live values. */
export function startLive(setup: LiveSetup): Build['live'] {
	configure(setup);
	return { serveSocket, serveLiveQuery };
}
