// A value with viewers, and the time for a write to reach them all.

import { createHash } from 'node:crypto';
import { VALUE_BYTES } from '../../settings.ts';
import { fetchExpecting } from '../../support/http.ts';
import { timed, type Sampler } from '../../support/measure.ts';
import { tabHeaders, type RunningApp } from '../../support/remote.ts';
import { stopAll, type RunningWorker } from '../../support/workerd.ts';
import { overSocket, type Transport } from './transports.ts';
import { connectViewers, type Viewers } from './viewers.ts';

export interface Fanout {
	worker: RunningWorker;
	viewers: Viewers;
	/** The time from sending one write until the last viewer has it. */
	sample: Sampler;
	/** On the wire, for each viewer and write so far. */
	bytesPerWrite(): number;
}

/** One write, and the value that it must lead to, or a function that gives each viewer's. */
interface Write {
	send(): Promise<unknown>;
	expected: unknown;
}

export async function startFanout(
	worker: RunningWorker,
	count: number,
	transport: Transport,
	nextWrite: () => Write
): Promise<Fanout> {
	const viewers = await connectViewers(count, transport);
	const bytesBefore = viewers.bytesRead();
	let writes = 0;

	async function sample(): Promise<number> {
		const { send, expected } = nextWrite();
		const received = viewers.allReceive();
		let sent: Promise<unknown> | undefined;
		const time = await timed(() => ((sent = send()), received));
		await sent;
		viewers.check(expected);
		writes++;
		return time;
	}

	const bytesPerWrite = () => Math.round((viewers.bytesRead() - bytesBefore) / count / writes);
	return { worker, viewers, sample, bytesPerWrite };
}

let texts = 0;

/** Text that compresses about as JSON does, and differs throughout from the last. */
function nextText(): string {
	const start = `write-${++texts}.`;
	let text = start;
	for (let n = 0; text.length < VALUE_BYTES; n++) {
		const id = createHash('md5').update(`${start}${n}`).digest('hex').slice(0, 12);
		text += `card ${id} is planned, and has ${n} votes; `;
	}
	return text.slice(0, VALUE_BYTES);
}

function textWrites(write: (text: string) => Promise<unknown>): () => Write {
	return () => {
		const text = nextText();
		return { send: () => write(text), expected: text };
	};
}

/** Viewers of a text in D1, which each write replaces. */
export async function watchApp(
	app: RunningApp,
	count: number,
	transport: (url: string) => Transport,
	key = `board ${++texts}`
): Promise<Fanout> {
	const write = (text: string) => app.remote.command('write', [key, text], { headers: tabHeaders() });
	await write(nextText());
	return startFanout(app, count, transport(app.remote.queryUrl('watch', key)), textWrites(write));
}

export function watchFloor(floor: RunningWorker, count: number, compressed: boolean): Promise<Fanout> {
	const url = `${floor.url}/board`;
	const write = (body: string) => fetchExpecting(url, 'written', { body });
	return startFanout(floor, count, overSocket(url, compressed), textWrites(write));
}

export async function stopFanouts(fanouts: Fanout[]): Promise<void> {
	await Promise.all(fanouts.map(({ viewers }) => viewers.leave()));
	await stopAll(fanouts.map(({ worker }) => worker));
}
