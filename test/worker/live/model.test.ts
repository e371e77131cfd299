// Drives the object's logic through random orders of events.

import { stringify, unflatten } from 'devalue';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { messageReader, parseMessage } from '../../../client/live/messages.ts';
import { Connection } from '../../support/model-connection.ts';
import { checkModel, weighted } from '../../support/model.ts';
import { quiet, World } from '../../support/world.ts';

const VIEWERS = [0, 1, 2];

/** Each viewer has a value of its own, and the last sees only every second write. */
function view({ list, padding }, viewer) {
	if (viewer?.id !== 'tab2') return { list, padding, mine: viewer?.id };
	return { list: list.slice(0, list.length - (list.length % 2)), mine: 'stays '.repeat(50) };
}

class Viewer {
	wants = false;
	/** How many writes the last value held. */
	seen = -1;
	/** The first character of each message. */
	kinds = new Set();
	#world;
	#tab;
	#connection;
	#read;

	constructor(world, tab) {
		this.#world = world;
		this.#tab = tab;
	}

	get isConnected() {
		return this.#connection?.isOpen;
	}

	/** Takes the next step towards an open socket. */
	advance() {
		this.wants = true;
		if (this.#connection && !this.#connection.isOver) return this.#connection.join();

		const channel = { notify: () => this.#see(channel.shown.value) };
		this.#read = messageReader(channel, unflatten);
		return (this.#connection = new Connection(this.#world, this.#tab)).asked;
	}

	/** A slow viewer is one to which this seldom happens. */
	read() {
		const backlog = this.#connection?.inbox.reduce((sum, { length }) => sum + length, 0) ?? 0;
		expect(backlog, 'the backlog is bounded').toBeLessThan(2 ** 20);
		for (let message; (message = this.#connection?.take());) {
			if (!this.#tab) expect(message).toMatch(/^(v\[|[?r])/);
			this.kinds.add(message[0]);
			this.#read(parseMessage(message));
		}
	}

	leave() {
		this.wants = false;
		this.#connection?.close();
		this.#connection = undefined;
	}

	expected(list) {
		const whole = this.#world.valueWith(list);
		return this.#world.view?.(whole, this.#tab) ?? whole;
	}

	#see(value) {
		expect(value.list.length, 'a viewer never goes back').toBeGreaterThanOrEqual(this.seen);
		this.seen = value.list.length;
		expect(value).toEqual(this.expected(this.#world.list.slice(0, this.seen)));
	}
}

/** Resolves with the kinds of message that viewers got. */
async function play(kind, options, events) {
	const world = new World(kind, options);
	// The first speaks version 1.
	const viewers = VIEWERS.map((index) => new Viewer(world, index ? { id: `tab${index}` } : undefined));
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
		read: (index) => viewers[index].read(),
		leave: (index) => viewers[index].leave(),
		write: () => (kind === 'room' ? act(++writes) : world.database.push(++writes) && refresh()),
		get: () => world.call({ type: 'get' }),
		disconnect: () => world.call({ type: 'disconnect' }),
		kick: (index) => world.call({ type: 'disconnect', id: `tab${index}` }),
		finishLast: () => world.running.pop()?.(true),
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

	for (const [name, argument] of events) {
		if (name !== 'burst') await move(name, argument);
		else for (let n = 0; n < 4; n++) await move('write').then(finishAll);
	}

	// The faults stop. With no further write, everyone must arrive at the newest value.
	const staying = VIEWERS.filter((index) => viewers[index].wants);
	for (let round = 0; round < 9; round++) {
		if (round === 4) await move('wait', 60_000);
		for (const index of staying) await move('subscribe', index);
		await finishAll();
		await move('wait', round > 4 ? 1000 : 0);
		for (const index of staying) await move('read', index);
	}

	await finishAll();
	const newest = world.list;
	for (const index of staying)
		expect(viewers[index]).toMatchObject({
			isConnected: true,
			seen: viewers[index].expected(newest).list.length
		});
	if (!options.every) expect(world.alarm, 'an idle object has no alarm').toBeUndefined();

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
	expect([...world.storage.keys()].filter((key) => !/^(room|cutoffs?)$/.test(key))).toEqual([]);
	return viewers.flatMap(({ kinds }) => [...kinds]);
}

const EVENTS = [
	weighted(8, 'subscribe', fc.constantFrom(...VIEWERS)),
	weighted(8, 'finish'),
	weighted(5, 'read', fc.constantFrom(...VIEWERS)),
	weighted(4, 'write'),
	weighted(3, 'hibernate'),
	weighted(2, 'burst'),
	weighted(2, 'leave', fc.constantFrom(...VIEWERS)),
	weighted(2, 'wait', fc.constantFrom(1, 1000, 5000, 31_000)),
	weighted(1, 'kick', fc.constantFrom(...VIEWERS)),
	weighted(2, 'finishLast'),
	weighted(2, 'fail'),
	weighted(2, 'reset'),
	...['get', 'disconnect', 'deploy'].map((name) => weighted(1, name))
];

test.for([
	['shared', { size: 'patched' }, 'd'],
	['shared', { every: 5 }, 'v'],
	['room', { size: 'patched' }, 'd'],
	['room', { size: 'heavy' }, '?'],
	['shared', { size: 'patched', view }, 'd'],
	['room', { size: 'patched', view }, 'd'],
	['room', { size: 'heavy', view }, '?']
])(
	'%s %o: viewers of both versions converge and never go back, and no action is lost or doubled',
	{ timeout: 0 },
	async ([kind, options, expected]) => {
		const kinds = new Set();
		const run = async (events) => (await play(kind, options, events)).forEach((each) => kinds.add(each));
		await checkModel(EVENTS, run, { share: options.size === 'heavy' ? 0.15 : 1, maxLength: 80 });
		expect(kinds).toContain(expected);
	}
);
