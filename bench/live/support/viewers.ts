import assert from 'node:assert/strict';
import { CONCURRENT_JOINS, DELIVERY_TIMEOUT_MS } from '../../settings.ts';
import { inParallel, timed } from '../../support/measure.ts';
import type { Connection, Held, Transport } from './transports.ts';

/** Many viewers of one value. They share a process, so they keep their messages unread until the clock is stopped. */
export interface Viewers {
	/** How long it took for all to connect. */
	joinMs: number;
	/** Resolves once each viewer's newest unread message passes `isAwaited`. */
	allReceive(isAwaited?: (message: Buffer) => boolean): Promise<void>;
	/**
	 * Reads the messages, and fails unless every viewer then has `expected`, or what that returns for the viewer's
	 * number if it is a function. Returns how many messages each had, on average.
	 */
	check(expected: unknown): number;
	bytesRead(): number;
	leave(): Promise<unknown>;
}

interface Viewer {
	unread: Buffer[];
	held?: Held;
}

export async function connectViewers(count: number, transport: Transport): Promise<Viewers> {
	const connections: Connection[] = [];
	const viewers: Viewer[] = [];
	let notice: ((viewer: Viewer) => void) | undefined;

	async function join(index: number): Promise<void> {
		const viewer: Viewer = { unread: [] };
		viewers.push(viewer);
		const onMessage = (message: Buffer) => {
			viewer.unread.push(message);
			notice?.(viewer);
		};
		connections.push(await transport.connect(onMessage, index));
	}

	const joinMs = await timed(() => inParallel(count, CONCURRENT_JOINS, join));
	readAll(viewers, transport);

	return {
		joinMs,
		async allReceive(isAwaited = () => true) {
			const waiting = new Set(viewers);
			const { promise, resolve, reject } = Promise.withResolvers<void>();
			notice = (viewer) => {
				const newest = viewer.unread.at(-1);
				if (newest && isAwaited(newest)) waiting.delete(viewer);
				if (waiting.size === 0) resolve();
			};
			viewers.forEach(notice);
			const timer = setTimeout(
				() => reject(new Error(`${waiting.size} viewers never got a write.`)),
				DELIVERY_TIMEOUT_MS
			);
			await promise.finally(() => clearTimeout(timer));
		},
		check(expected) {
			const messages = viewers.reduce((sum, { unread }) => sum + unread.length, 0);
			readAll(viewers, transport);
			if (typeof expected === 'function') {
				viewers.forEach(({ held }, index) => assert.deepEqual(held?.value, expected(index)));
			} else {
				for (const held of new Set(viewers.map((viewer) => viewer.held)))
					assert.deepEqual(held?.value, expected);
			}
			return messages / count;
		},
		bytesRead: () => connections.reduce((sum, { socket }) => sum + socket.bytesRead, 0),
		leave: () => Promise.all(connections.map(({ close }) => close()))
	};
}

/** Viewers who had the same value and were sent the same bytes share the result. */
function readAll(viewers: Viewer[], { read }: Transport): void {
	const steps = new Map<Held | undefined, { message: Buffer; after: Held }[]>();
	for (const viewer of viewers) {
		for (const message of viewer.unread.splice(0)) {
			const known = steps.get(viewer.held) ?? [];
			steps.set(viewer.held, known);
			let step = known.find((each) => each.message.equals(message));
			if (!step) known.push((step = { message, after: read(String(message), viewer.held) }));
			viewer.held = step.after;
		}
	}
}
