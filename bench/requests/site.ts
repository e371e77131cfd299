// The app that these benchmarks share: ../apps/site, with generated routes.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROUTES, WARM_REQUESTS } from '../settings.ts';
import { createApp } from '../support/apps.ts';
import { fetchExpecting } from '../support/http.ts';
import { withRemoteClient, type RunningApp } from '../support/remote.ts';
import { startWorker, type RunningWorker } from '../support/workerd.ts';

const MIDDLE_ROUTE = Math.floor(ROUTES / 2);

export function createSite(): string {
	const page = readFileSync(
		join(import.meta.dirname, '../apps/common/src/routes/cached/+page.svelte'),
		'utf8'
	);
	const files = Array.from({ length: ROUTES }, (_, n) => [
		[`src/routes/page-${n}/+page.svelte`, `${page}<h1>Page ${n}</h1>`],
		[
			`src/routes/page-${n}/+page.server.js`,
			`import { items } from '#lib/items.ts'; export const load = () => ({ items: items(${n}) });`
		]
	]);
	return createApp('site', Object.fromEntries(files.flat()));
}

export async function startProcesses(code: string): Promise<RunningApp[]> {
	const workers: RunningWorker[] = [];
	while (workers.length < WARM_REQUESTS.processes) workers.push(await startWorker(code));
	return Promise.all(workers.map(withRemoteClient));
}

export function fetchPage({ url }: RunningWorker): Promise<unknown> {
	return fetchExpecting(`${url}/page-${MIDDLE_ROUTE}`, `Item 19 of ${MIDDLE_ROUTE}`);
}
