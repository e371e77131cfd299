import { BUILD, ROUTES } from '../settings.ts';
import { build, type ByAdapter } from '../support/apps.ts';
import { inTurns, timed } from '../support/measure.ts';
import { mapValues } from '../support/records.ts';
import { reportRatio } from '../support/report.ts';

/** `vite build`, against the official adapter. Leaves both apps built. */
export async function buildTime(roots: ByAdapter<string>): Promise<number> {
	const builds = mapValues(roots, (root, adapter) => () => timed(() => build(root, adapter)));
	return reportRatio(`vite build, ${ROUTES} routes`, await inTurns(builds, BUILD));
}
