// Guarantee 12: timers, effects, expiry and tickets share one alarm, through random orders of events.

import { stringify } from 'devalue';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { CONCURRENT_EFFECTS } from '../../../worker/live/common/tuning.ts';
import { Connection } from '../../support/model-connection.ts';
import { checkModel, weighted } from '../../support/model.ts';
import { quiet, World } from '../../support/world.ts';

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const LIFETIME = 10 * MINUTE;
const TIMERS = ['bell', 'gong'];

/** Each timer notes its run in the state, and returns it for its effect. The gong throws while it is jammed. */
function worldWithTimers() {
	const ring = (name) => (state) => {
		if (name === 'gong' && state.isJammed) throw new Error('jammed');
		state.runs.push({ name, due: state[name], at: world.now });
		return `${name} ${state[name]}`;
	};
	const world = new World('room', {
		room: {
			initial: () => ({ runs: [], letters: [] }),
			actions: {
				set: (state, changes) => void Object.assign(state, changes),
				mail: (state, letter) => state.letters.push(letter) && letter,
				bell: ring('bell'),
				gong: ring('gong')
			},
			timers: { bell: (state) => state.bell, gong: (state) => state.gong },
			after: { mail() {}, bell() {} },
			expireAfter: LIFETIME / 1000
		}
	});
	return world;
}

const act = (world, action, ...args) =>
	world.call({ type: 'act', action, args: stringify(args), hasSchedule: true });

async function finishAll(world, succeeds = true) {
	for (await quiet(); world.running.length > 0; await quiet()) world.running.shift()(succeeds);
}

/** Goes from alarm to alarm until `end`, and resolves with their times. */
async function followAlarms(world, end, { succeeds, afterEach } = {}) {
	const times = [];
	for (await finishAll(world, succeeds); world.alarm <= end; afterEach?.()) {
		expect(times.push(world.alarm), 'the alarm does not spin').toBeLessThan(100);
		world.pass(Math.max(0, world.alarm - world.now));
		await finishAll(world, succeeds);
	}
	return times;
}

async function play(events, resetsAtEveryStep) {
	const world = worldWithTimers();
	const owed = new Set();
	let [connection, before, letters, deletes, usedAt] = [undefined, undefined, 0, 0, 0];

	function check() {
		const state = world.storage.get('room')?.state;
		if (state && stringify(state) !== stringify(before)) usedAt = world.now;
		if (before && !state && deletes === 0)
			expect(world.now - usedAt, 'a room does not expire early').toBeGreaterThanOrEqual(LIFETIME);
		if (connection?.isOpen && state) usedAt = world.now;
		before = state;

		const runs = state?.runs ?? [];
		expect(
			runs.filter(({ due, at }) => !(at >= due)),
			'early runs'
		).toEqual([]);
		expect(new Set(runs.map(({ name, due }) => name + due)).size, 'a timer runs once for each time').toBe(
			runs.length
		);
		for (const letter of state?.letters ?? []) owed.add(letter);
		for (const { name, due } of runs) if (name === 'bell') owed.add(`bell ${due}`);
		expect(
			world.effects.begun.filter((each) => !owed.has(each)),
			'effects of no stored action'
		).toEqual([]);
	}

	const moves = {
		// Whole seconds, so that a timer often returns to a time that it has had.
		set: ([name, ms]) =>
			act(world, 'set', { [name]: ms === null ? null : 1000 * Math.floor(world.now / 1000) + ms }),
		jam: (isJammed) => act(world, 'set', { isJammed }),
		mail: () => act(world, 'mail', `letter ${++letters}`),
		async mailMany() {
			for (let n = 0; n < CONCURRENT_EFFECTS + 2; n++) {
				moves.mail();
				await quiet();
				moves.finishLast();
				await quiet();
				check();
			}
		},
		delete: () => ++deletes && world.call({ type: 'delete' }).then(() => quiet().then(() => deletes--)),
		get: () => world.call({ type: 'get' }),
		subscribe: () =>
			connection?.hasTicket ? connection.join() : connection?.isOpen || (connection = new Connection(world)),
		leave: () => connection?.close(),
		finish: () => world.running.shift()?.(true),
		finishLast: () => world.running.pop()?.(true),
		fail: () => world.running.shift()?.(false),
		wait: (ms) => world.pass(ms),
		hibernate: () => world.hibernate(),
		reset: () => world.reset(),
		deploy: () => world.deploy()
	};

	for (const [index, [name, argument]] of events.entries()) {
		const moved = moves[name](argument);
		if (name === 'mailMany') await moved;
		await quiet();
		check();
		if (!resetsAtEveryStep) continue;
		// Some of the app's code gets to finish first, or nothing would ever be stored.
		for (let n = 0; n <= index % 3; n++) {
			moves.finish();
			await quiet();
			check();
		}
		world.reset();
		await quiet();
	}

	// The faults stop, and nothing but the alarm wakes the object.
	for (; world.running.length > 0; await quiet(), check()) moves.finish();
	moves.leave();
	const last = world.storage.get('room')?.state;
	const isOwed = (name) => typeof last?.[name] === 'number' && !(name === 'gong' && last.isJammed);
	let runs = last?.runs ?? [];
	const stepwise = async () => {
		for (await quiet(), check(); world.running.length > 0; await quiet(), check()) moves.finish();
		runs = before?.runs ?? runs;
	};
	for (
		let alarms = 0;
		await stepwise(), world.alarm !== undefined;
		world.pass(Math.max(0, world.alarm - world.now))
	)
		expect(++alarms, 'the alarm does not spin').toBeLessThan(100);

	for (const name of TIMERS.filter(isOwed))
		expect(runs, 'a timer that was set has run').toContainEqual(
			expect.objectContaining({ name, due: last[name] })
		);
	expect(
		[...owed].filter((each) => !world.effects.done.includes(each)),
		'effects that never ran'
	).toEqual([]);
	expect(
		[...world.storage.keys()].filter((key) => /^(room|timers|expiry|effect)/.test(key)),
		'what has not expired'
	).toEqual([]);
	return runs.length;
}

const EVENTS = [
	weighted(6, 'set', fc.tuple(fc.constantFrom(...TIMERS), fc.constantFrom(null, -1000, 0, 1000, 5000))),
	weighted(12, 'finish'),
	weighted(5, 'wait', fc.constantFrom(0, 1, 1000, 5000, 31_000)),
	weighted(1, 'wait', fc.constantFrom(LIFETIME - 1, LIFETIME * 1.02)),
	weighted(3, 'mail'),
	weighted(3, 'subscribe'),
	weighted(3, 'hibernate'),
	weighted(1, 'jam', fc.boolean()),
	...['finishLast', 'fail', 'reset'].map((name) => weighted(2, name)),
	...['mailMany', 'leave', 'get', 'delete', 'deploy'].map((name) => weighted(1, name))
];

test.for([false, true])(
	'timers run once and never early, effects at least once, and a room expires only when idle (a reset at every step: %s)',
	{ timeout: 0 },
	async (resets) => {
		let runs = 0;
		await checkModel(EVENTS, async (events) => void (runs += await play(events, resets)));
		expect(runs).toBeGreaterThan(0);
	}
);

test('an effect that keeps failing backs off, and is dropped after a day', async () => {
	const world = worldWithTimers();
	world.room.expireAfter = undefined;
	act(world, 'set', {});
	await finishAll(world);
	act(world, 'mail', 'letter');
	await quiet();
	world.running.shift()(true);
	const start = world.now;

	const times = (
		await followAlarms(world, Infinity, { succeeds: false, afterEach: () => world.hibernate() })
	).map((time) => time - start);
	expect(times.slice(0, 4).map((ms) => Math.round(ms / 1000))).toEqual([1, 3, 7, 15]);
	expect(times.at(-1)).toSatisfy((ms) => ms >= DAY && ms <= DAY + HOUR);
	expect([...world.storage.keys()]).toEqual(['room']);
});

test('a timer that keeps failing backs off to once an hour, and after a day to once a week', async () => {
	const world = worldWithTimers();
	world.room.expireAfter = undefined;
	act(world, 'set', { isJammed: true, gong: 0 });
	const gap = (times) => times.at(-1) - times.at(-2);
	expect([gap(await followAlarms(world, DAY)), gap(await followAlarms(world, 30 * DAY))]).toEqual([
		HOUR,
		7 * DAY
	]);
});

test('a timer that is due runs before an action that beats its alarm', async () => {
	const world = worldWithTimers();
	act(world, 'set', { bell: world.now + 1000 });
	await finishAll(world);
	world.now += 1000;
	act(world, 'set', { bell: null });
	await finishAll(world);
	expect(world.storage.get('room').state.runs).toHaveLength(1);
});

test.for([
	[undefined, Infinity],
	[(3 * LIFETIME) / 1000, 3 * LIFETIME]
])('after a deploy that changes expireAfter to %s, the new one counts', async ([expireAfter, lifetime]) => {
	const world = worldWithTimers();
	act(world, 'set', {});
	await finishAll(world);
	world.room.expireAfter = expireAfter;
	world.deploy();

	await followAlarms(world, Math.min(lifetime, DAY));
	expect(world.storage.has('room')).toBe(true);
	await followAlarms(world, DAY);
	expect(world.storage.has('room')).toBe(lifetime === Infinity);
});

test('a timer that counts from the last action runs, however often the room is read', async () => {
	const world = worldWithTimers();
	world.room.timers = { bell: ({ runs }) => (runs.length === 0 ? world.now + MINUTE : null) };
	act(world, 'set', {});
	await finishAll(world);
	const due = world.alarm;
	world.pass(1000);
	world.hibernate();
	world.call({ type: 'get' });

	await followAlarms(world, due);
	expect(world.storage.get('room').state.runs).toMatchObject([{ at: due }]);
});

test('a timer that a deploy has added, and that is overdue, runs before the next action', async () => {
	const world = worldWithTimers();
	const { timers } = world.room;
	world.room.timers = undefined;
	act(world, 'set', { bell: 1 });
	await finishAll(world);
	world.room.timers = timers;
	world.deploy();

	act(world, 'set', { bell: null });
	await finishAll(world);
	expect(world.storage.get('room').state.runs).toMatchObject([{ due: 1 }]);
});

test("an action on an object that still runs older code gets the new code's effect and timer once that has arrived", async () => {
	const world = worldWithTimers();
	const newer = world.room;
	world.room = { ...newer, timers: undefined, after: undefined, expireAfter: undefined };
	const fromNewer = (action, argument, more) =>
		world.call({ type: 'act', action, args: stringify([argument]), hasSchedule: true, ...more }, { from: 1 });
	fromNewer('set', { gong: 1 });
	await finishAll(world);
	fromNewer('mail', 'letter', { hasEffect: true });
	await quiet();
	world.running.shift()(true);
	await followAlarms(world, 4 * MINUTE, { succeeds: false });

	world.room = newer;
	world.deploy();
	await followAlarms(world, 9 * MINUTE);
	expect([world.effects.done, world.storage.get('room').state.runs]).toMatchObject([
		['letter'],
		[{ name: 'gong' }]
	]);
});
