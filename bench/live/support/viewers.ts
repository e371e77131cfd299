import { CONCURRENT_JOINS, DELIVERY_TIMEOUT_MS } from '../../settings.ts';
import { inParallel, timed } from '../../support/measure.ts';
import type { Connect, Connection } from './transports.ts';

/** Many viewers of one value. */
export interface Viewers {
	/** How long it took for all to connect. */
	joinMs: number;
	/** Resolves once every viewer has got something that holds `marker`. */
	allReceive(marker: string): Promise<void>;
	bytesRead(): number;
	leave(): Promise<unknown>;
}

interface Delivery extends PromiseWithResolvers<void> {
	marker: Buffer;
	viewersLeft: number;
}

export async function connectViewers(count: number, connect: Connect): Promise<Viewers> {
	const connections: Connection[] = [];
	let awaited: Delivery | undefined;

	async function join(): Promise<void> {
		let received: Delivery | undefined;
		const onData = (data: Buffer) => {
			if (!awaited || received === awaited || !data.includes(awaited.marker)) return;
			received = awaited;
			if (--awaited.viewersLeft === 0) awaited.resolve();
		};
		connections.push(await connect(onData));
	}

	return {
		joinMs: await timed(() => inParallel(count, CONCURRENT_JOINS, join)),
		async allReceive(marker) {
			const delivery = { marker: Buffer.from(marker), viewersLeft: count, ...Promise.withResolvers<void>() };
			awaited = delivery;
			const timer = setTimeout(
				() => delivery.reject(new Error(`${delivery.viewersLeft} viewers never got ${marker}.`)),
				DELIVERY_TIMEOUT_MS
			);
			await delivery.promise.finally(() => clearTimeout(timer));
		},
		bytesRead: () => connections.reduce((sum, { socket }) => sum + socket.bytesRead, 0),
		leave: () => Promise.all(connections.map(({ close }) => close()))
	};
}
