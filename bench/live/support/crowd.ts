// Members who all move their cursors, and the time until the others see each move.

import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { STATUS_INTERVAL_MS } from '../../../protocol/presence.ts';
import { DELIVERY_TIMEOUT_MS, PRESENCE } from '../../settings.ts';
import { median, type Sampler } from '../../support/measure.ts';
import type { RunningWorker } from '../../support/workerd.ts';
import type { Connection, Held, Transport } from './transports.ts';

export interface Position {
	x: number;
	y: number;
}

/** How the members of one side connect, announce, and learn of each other. */
export interface Dialect {
	transport: Transport;
	announcement(member: number, position: Position): string;
	/** What a value says of the members, by their numbers. */
	positions(value: unknown): [member: number, position: Position | undefined][];
}

export interface Crowd {
	/** Runs one burst. The median, over each announce and each other member, of the time until they have it or a newer one. */
	sample: Sampler;
	/** On the wire, for each member and second of the bursts so far. */
	bytesPerSecond(): number;
	/** Adds a member. Resolves with the bytes that this has cost each of the others. */
	join(): Promise<number>;
	stop(): Promise<void>;
}

interface Member {
	connection: Connection;
	/** All share a process, so messages are read only after the burst. */
	unread: { message: Buffer; at: number }[];
	held?: Held;
	/** When it announced each of its moves. */
	announcedAt: number[];
	/** For each member, how many of its moves this one has seen or skipped. */
	seen: number[];
}

/** A silence this long means that nothing is on its way. Should more come, it is waited for again. */
const QUIET_MS = 100;

/** A move's number can be told from its position. No two members share one, which would make a list shorter. */
function positionOf(member: number, move: number): Position {
	return { x: move * 100 + member, y: (move * 37 + member * 101) % 1080 };
}

export async function startCrowd(worker: RunningWorker, count: number, dialect: Dialect): Promise<Crowd> {
	assert(count < 100, 'A position has two digits for its member.');
	const members: Member[] = [];
	let [lastMessageAt, burstBytes, bursts] = [0, 0, 0];

	async function connect(): Promise<void> {
		const unread: Member['unread'] = [];
		const onMessage = (message: Buffer) => unread.push({ message, at: (lastMessageAt = performance.now()) });
		const connection = await dialect.transport.connect(onMessage, members.length);
		members.push({ connection, unread, announcedAt: [], seen: [] });
	}

	async function quiet(): Promise<void> {
		do await sleep(QUIET_MS);
		while (performance.now() - lastMessageAt < QUIET_MS);
	}

	/** Each starts at a moment of its own, and then keeps time, however slow the other end is. */
	async function move({ connection, announcedAt }: Member, index: number): Promise<void> {
		const start = performance.now() + Math.random() * STATUS_INTERVAL_MS;
		for (let time = 0; time < PRESENCE.durationMs; time += STATUS_INTERVAL_MS) {
			await sleep(Math.max(0, start + time - performance.now()));
			const message = dialect.announcement(index, positionOf(index, announcedAt.length));
			announcedAt.push(performance.now());
			connection.send!(message);
		}
	}

	/** Checks a member's messages, and returns the delays of the moves that they bring. */
	function read(member: Member): number[] {
		const delays: number[] = [];
		for (const { message, at } of member.unread.splice(0)) {
			member.held = dialect.transport.read(String(message), member.held);
			for (const [other, position] of dialect.positions(member.held.value)) {
				if (!position || members[other] === member) continue;
				const [newest, seen] = [Math.floor(position.x / 100), member.seen[other] ?? 0];
				const { announcedAt } = members[other]!;
				const { x, y } = positionOf(other, newest);
				assert(position.x === x && position.y === y && newest < announcedAt.length, 'A made-up position');
				assert(newest + 1 >= seen, 'A position went back');
				for (let n = seen; n <= newest; n++) delays.push(at - announcedAt[n]!);
				member.seen[other] = newest + 1;
			}
		}
		return delays;
	}

	const isUpToDate = (member: Member): boolean =>
		members.every((other, n) => other === member || (member.seen[n] ?? 0) === other.announcedAt.length);

	async function settle(): Promise<number[]> {
		const deadline = performance.now() + DELIVERY_TIMEOUT_MS;
		let delays: number[] = [];
		do {
			assert(performance.now() < deadline, 'A member never got a position.');
			await quiet();
			delays = delays.concat(...members.map(read));
		} while (!members.every(isUpToDate));
		return delays;
	}

	const bytesRead = (some: Member[]): number =>
		some.reduce((sum, each) => sum + each.connection.socket.bytesRead, 0);

	while (members.length < count) await connect();
	await settle();

	return {
		async sample() {
			const before = bytesRead(members);
			await Promise.all(members.map(move));
			const delays = await settle();
			burstBytes += bytesRead(members) - before;
			bursts++;
			return median(delays);
		},
		bytesPerSecond: () => Math.round(burstBytes / count / ((bursts * PRESENCE.durationMs) / 1000)),
		async join() {
			const others = [...members];
			const before = bytesRead(others);
			await connect();
			await settle();
			for (const { held } of members) assert.equal(dialect.positions(held!.value).length, members.length);
			return Math.round((bytesRead(others) - before) / others.length);
		},
		async stop() {
			await Promise.all(members.map(({ connection }) => connection.close()));
			await worker.stop();
		}
	};
}
