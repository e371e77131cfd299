// Drives the object's logic through random orders of events.
// MODEL_RUNS=200000 runs it for long. A failure prints its seed, which MODEL_SEED replays.

import { parse, stringify } from 'devalue';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { quiet, World } from '../../support/world.ts';

const { MODEL_RUNS = 1500, MODEL_SEED } = process.env;
const VIEWERS = [0, 1, 2];

class Viewer {
	wants = false;
	/** How many writes the last value held. */
	seen = -1;
	#world;
	#asking = false;
	#ticket;
	#socket;

	constructor(world) {
		this.#world = world;
	}

	get isConnected() {
		return this.#world.sockets.has(this.#socket);
	}

	/** Takes the next step towards an open socket. */
	advance() {
		const world = this.#world;
		this.wants = true;
		if (this.isConnected || this.#asking) return;

		if (this.#ticket) {
			this.#socket = world.join(this.#ticket, (message) => message[0] === 'v' && this.#see(message.slice(1)));
			this.#ticket = undefined;
			return;
		}
		this.#asking = true;
		return world
			.call({ type: 'subscribe', terms: { since: world.now, until: Infinity, resumed: false } })
			.then((outcome) => {
				this.#asking = false;
				if (!outcome?.ok || !this.wants) return;
				this.#see(outcome.value.text);
				this.#ticket = outcome.value.ticket;
			});
	}

	leave() {
		this.wants = false;
		this.#ticket = undefined;
		if (this.isConnected) this.#world.hub.leave(this.#socket);
	}

	#see(text) {
		this.wentBack ||= parse(text).length < this.seen;
		this.seen = parse(text).length;
	}
}

async function play(kind, every, events) {
	const world = new World(kind, every);
	const viewers = VIEWERS.map(() => new Viewer(world));
	const actions = { acknowledged: [], refused: [] };
	const tasks = [];
	let writes = 0;

	async function refresh() {
		// The Worker repeats a refresh that a reset cut off.
		while (!(await world.call({ type: 'refresh' })));
	}

	async function act(id) {
		const outcome = await world.call({ type: 'act', action: 'add', args: stringify([id]) });
		if (outcome) actions[outcome.ok ? 'acknowledged' : 'refused'].push(id);
	}

	const moves = {
		subscribe: (index) => viewers[index].advance(),
		leave: (index) => viewers[index].leave(),
		write: () => (kind === 'room' ? act(++writes) : world.database.push(++writes) && refresh()),
		get: () => world.call({ type: 'get' }),
		disconnect: () => world.call({ type: 'disconnect' }),
		finish: () => world.running.shift()?.(true),
		fail: () => world.running.shift()?.(false),
		wait: (ms) => world.pass(ms),
		hibernate: () => world.hibernate(),
		reset: () => world.reset(),
		deploy: () => world.deploy()
	};

	async function move(name, argument) {
		tasks.push(moves[name](argument));
		await quiet();
	}

	async function finishAll() {
		while (world.running.length > 0) await move('finish');
	}

	for (const event of events) await move(...event);

	// The faults stop. With no further write, everyone must arrive at the newest value.
	const staying = VIEWERS.filter((index) => viewers[index].wants);
	for (let round = 0; round < 9; round++) {
		if (round === 4) await move('wait', 60_000);
		for (const index of staying) await move('subscribe', index);
		await finishAll();
	}

	const newest = kind === 'room' ? (world.storage.get('room')?.state ?? []) : world.database;
	for (const index of staying)
		expect(viewers[index]).toMatchObject({ isConnected: true, seen: newest.length });
	expect(viewers.filter(({ wentBack }) => wentBack)).toEqual([]);
	if (!every) expect(world.alarm, 'an idle object has no alarm').toBeUndefined();

	expect(new Set(newest).size, 'no action ran twice').toBe(newest.length);
	expect(
		actions.acknowledged.filter((id) => !newest.includes(id)),
		'lost actions'
	).toEqual([]);
	expect(
		actions.refused.filter((id) => newest.includes(id)),
		'failed actions that were stored'
	).toEqual([]);

	for (const index of VIEWERS) await move('leave', index);
	await move('wait', 60_000);
	// After a reset there may be no event left to wake the object, which then tidies up at its next call.
	await move('get');
	await finishAll();
	await Promise.all(tasks);
	expect(world.alarm).toBeUndefined();
	expect([...world.storage.keys()].filter((key) => key !== 'room' && key !== 'cutoff')).toEqual([]);
}

function weighted(weight, name, ...argument) {
	return { weight, arbitrary: fc.tuple(fc.constant(name), ...argument) };
}

const event = fc.oneof(
	weighted(8, 'subscribe', fc.constantFrom(...VIEWERS)),
	weighted(8, 'finish'),
	weighted(4, 'write'),
	weighted(3, 'hibernate'),
	weighted(2, 'leave', fc.constantFrom(...VIEWERS)),
	weighted(2, 'wait', fc.constantFrom(1, 1000, 5000, 31_000)),
	weighted(2, 'fail'),
	weighted(2, 'reset'),
	...['get', 'disconnect', 'deploy'].map((name) => weighted(1, name))
);

test.for([
	['shared', undefined],
	['shared', 5],
	['room', undefined]
])(
	'%s (every: %s): viewers converge and never go back, and no action is lost or doubled',
	{ timeout: 0 },
	([kind, every]) =>
		fc.assert(
			fc.asyncProperty(fc.array(event, { maxLength: 60, size: 'max' }), (events) =>
				play(kind, every, events)
			),
			{ numRuns: Number(MODEL_RUNS), ...(MODEL_SEED && { seed: Number(MODEL_SEED) }) }
		)
);
