import type { Build } from '../app.ts';
import { serveLiveQuery, serveSocket } from './serve.ts';
import { configure, type LiveSetup } from './setup.ts';

export { EdgeLive } from './object/edge-live.ts';
export { validityOf } from '../revalidate/heads.ts';
export { definedNames } from './registry.ts';

/** Called once by the generated entry, in an app that defines live values. */
export function startLive(setup: LiveSetup): Build['live'] {
	configure(setup);
	return { serveSocket, serveLiveQuery };
}
