import assert from 'node:assert/strict';
import { CONCURRENT_REQUESTS, WARM_REQUESTS } from '../settings.ts';
import { floorCode } from './floors.ts';
import { fetchExpecting, type TextResponse } from './http.ts';
import { inParallel, inTurns, timed, type Sampler } from './measure.ts';
import { reportRatio } from './report.ts';
import { startWorker, stopAll, type RunningWorker } from './workerd.ts';

/** Samples the time for each request of a batch. Each batch goes to the next of `targets`. */
export function timePerRequest<Target>(
	targets: Target[],
	request: (target: Target) => Promise<unknown>
): Sampler {
	const { requestsPerSample } = WARM_REQUESTS;
	let turn = 0;
	return async () => {
		const target = targets[turn++ % targets.length]!;
		const total = await timed(() =>
			inParallel(requestsPerSample, CONCURRENT_REQUESTS, () => request(target))
		);
		return total / requestsPerSample;
	};
}

/** Compares hits with a bare Cache API read of the same answer. `urls` name one resource, each in its own workerd. */
export async function compareCacheHit(label: string, urls: string[]): Promise<number> {
	let cached: TextResponse;
	for (const url of urls) {
		do cached = await fetchExpecting(url, 'Item 19');
		while (cached.headers['x-edge-cache'] !== 'hit');
	}
	return compareWithCacheRead(label, urls, cached!, 'x-edge-cache');
}

/** Each answer must have the text of `cached`, and its value of the header that `proves` a hit. */
export async function compareWithCacheRead(
	label: string,
	urls: string[],
	cached: TextResponse,
	proves: string
): Promise<number> {
	const floors: RunningWorker[] = [];
	while (floors.length < urls.length) floors.push(await startWorker(await floorCode('cache')));
	for (const { url } of floors) await fetchExpecting(url, 'stored', { body: JSON.stringify(cached) });

	const hit = async (url: string) =>
		assert.equal((await fetchExpecting(url, cached.text)).headers[proves], cached.headers[proves]);
	const samples = await inTurns(
		{ ours: timePerRequest(urls, hit), floor: timePerRequest(floors, ({ url }) => hit(url)) },
		WARM_REQUESTS
	);
	await stopAll(floors);
	return reportRatio(label, samples);
}
