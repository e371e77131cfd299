// Guarantees 2, 4, 7, 8 and 9, for several tabs whose requests, answers and messages come late, out of order or not at all.

import * as fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Command, Tab } from '../../support/model-tab.ts';
import { checkModel, weighted } from '../../support/model.ts';
import { quiet, World } from '../../support/world.ts';

const TABS = [0, 1];
/** A room remembers a write for a minute. No browser waits that long for an answer here. */
const PATIENCE_MS = 30_000;

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] }));
afterEach(() => void vi.useRealTimers());

async function play(kind, settings, events) {
	vi.clearAllTimers();
	const world = new World(kind, settings);
	const tabs = TABS.map((index) => new Tab(world, `tab${index}`));
	const commands = [];
	let running = [];

	const moves = {
		advance: (index) => tabs[index].advance(),
		reconnect: (index) => tabs[index].reconnect(),
		receive: (index) => tabs[index].receive(),
		drop: (index) => tabs[index].drop(),
		write(index, options) {
			const command = new Command(tabs[index], commands.length + 1, options);
			commands.push(command);
			running.push(command);
			command.done.then(() => (running = running.filter((other) => other !== command)));
		},
		step: (which, fate) => running[which % running.length]?.next(fate),
		finish: () => world.running.shift()?.(true),
		fail: () => world.running.shift()?.(false),
		disconnect: () => void world.call({ type: 'disconnect' }),
		hibernate: () => world.hibernate(),
		reset: () => world.reset(),
		deploy: () => world.deploy(),
		wait(ms) {
			world.pass(ms);
			vi.advanceTimersByTime(ms);
			for (const command of running) if (world.now - command.startedAt > PATIENCE_MS) command.fail();
		}
	};

	async function move(name, ...args) {
		moves[name](...args);
		await quiet();
		expect(tabs.flatMap(({ faults }) => faults)).toEqual([]);
		expect(new Set(world.list).size, 'no action ran twice').toBe(world.list.length);
	}

	async function settle() {
		for (const index of TABS) await move('advance', index);
		for (const command of running) command.next();
		await move('wait', 700);
		while (world.running.length > 0) await move('finish');
		for (const tab of tabs) while (tab.receive());
	}

	// Most runs start with the tabs connected, where most can go wrong.
	if (events.length % 4) for (const _ of [1, 2]) await settle();
	for (const event of events) await move(...event);

	// The faults stop. A `shared` write whose refresh failed is announced by the next.
	while (running.length > 0) await settle();
	if (kind === 'shared') world.call({ type: 'refresh' });
	for (let round = 0; round < 9; round++) await settle();

	for (const { display } of tabs) expect(display).toEqual(world.list);
	for (const { id, result } of commands)
		if (result) expect(world.list[result - 1], "an action's result").toBe(id);
}

const tab = fc.constantFrom(...TABS);
const often = (value, other) => fc.constantFrom(value, value, value, ...other);

const EVENTS = [
	weighted(5, 'write', tab, fc.record({ isOptimistic: often(true, [false]), carriesValue: fc.boolean() })),
	weighted(16, 'step', fc.nat(3), often('arrives', ['arrives', 'arrives', 'lost', 'unanswered'])),
	weighted(10, 'finish'),
	weighted(10, 'receive', tab),
	weighted(6, 'advance', tab),
	weighted(4, 'wait', fc.constantFrom(1, 300, 1000, 2100)),
	...['reconnect', 'drop'].map((name) => weighted(1, name, tab)),
	...['fail', 'disconnect', 'hibernate', 'reset', 'deploy'].map((name) => weighted(1, name))
];

const view = (value, viewer) => ({ ...value, viewer });

test.for([
	['room', { size: 'patched' }, 1],
	['shared', { size: 'patched' }, 1],
	['room', { size: 'heavy' }, 0.1],
	['room', { size: 'patched', view }, 0.5],
	['shared', { size: 'patched', view }, 0.5]
])(
	'%s %o: each tab shows each write once, in time, and never goes back',
	{ timeout: 0 },
	([kind, options, share]) =>
		checkModel(EVENTS, (events) => play(kind, options, events), { share, maxLength: 120 })
);
