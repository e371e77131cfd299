// A board in D1 with viewers, and the time for a write to reach them all.

import { createHash } from 'node:crypto';
import { VALUE_BYTES } from '../../settings.ts';
import { fetchExpecting } from '../../support/http.ts';
import { timed, type Sampler } from '../../support/measure.ts';
import type { RunningApp } from '../../support/remote.ts';
import { stopAll, type RunningWorker } from '../../support/workerd.ts';
import { overSocket, type Connect } from './transports.ts';
import { connectViewers, type Viewers } from './viewers.ts';

export interface Fanout {
	worker: RunningWorker;
	viewers: Viewers;
	/** The time from sending one write until the last viewer has it. */
	sample: Sampler;
}

let writes = 0;

/** Text that compresses about as JSON does, and differs throughout from the last. Only it holds `marker`. */
function nextValue(): { marker: string; body: string } {
	const marker = `write-${++writes}.`;
	let body = marker;
	for (let n = 0; body.length < VALUE_BYTES; n++) {
		const id = createHash('md5').update(`${marker}${n}`).digest('hex').slice(0, 12);
		body += `card ${id} is planned, and has ${n} votes; `;
	}
	return { marker, body: body.slice(0, VALUE_BYTES) };
}

function writeToLastViewer(viewers: Viewers, write: (body: string) => Promise<unknown>): Sampler {
	return async () => {
		const { marker, body } = nextValue();
		let written: Promise<unknown> | undefined;
		const time = await timed(() => {
			const received = viewers.allReceive(marker);
			written = write(body);
			return received;
		});
		await written;
		return time;
	};
}

export async function watchApp(
	app: RunningApp,
	count: number,
	transport: (url: string) => Connect,
	key = `board ${++writes}`
): Promise<Fanout> {
	const write = (body: string) => app.remote.command('write', [key, body]);
	await write(nextValue().body);
	const viewers = await connectViewers(count, transport(app.remote.queryUrl('watch', key)));
	return { worker: app, viewers, sample: writeToLastViewer(viewers, write) };
}

export async function watchFloor(floor: RunningWorker, count: number, compressed: boolean): Promise<Fanout> {
	const url = `${floor.url}/board`;
	const viewers = await connectViewers(count, overSocket(url, compressed));
	return {
		worker: floor,
		viewers,
		sample: writeToLastViewer(viewers, (body) => fetchExpecting(url, 'written', { body }))
	};
}

export async function stopFanouts(fanouts: Fanout[]): Promise<void> {
	await Promise.all(fanouts.map(({ viewers }) => viewers.leave()));
	await stopAll(fanouts.map(({ worker }) => worker));
}
