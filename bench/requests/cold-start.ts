import { COLD_START } from '../settings.ts';
import type { ByAdapter } from '../support/apps.ts';
import { startLoader } from '../support/floors.ts';
import { inTurns, timed } from '../support/measure.ts';
import { mapValues, mapValuesInSeries } from '../support/records.ts';
import { reportRatio } from '../support/report.ts';
import { stopAll } from '../support/workerd.ts';
import { fetchPage } from './site.ts';

/** A new isolate until its first page, against the official adapter. */
export async function coldStart(code: ByAdapter<string>): Promise<number> {
	const loaders = await mapValuesInSeries(code, startLoader);
	const starts = mapValues(loaders, (loader) => () => timed(() => fetchPage(loader)));
	const samples = await inTurns(starts, COLD_START);
	await stopAll(Object.values(loaders));
	return reportRatio('A new isolate, until its first page', samples);
}
