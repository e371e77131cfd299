// Guarantee 13, through random orders of events and with a scripted clock.

import { stringify, unflatten } from 'devalue';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { messageReader, parseMessage } from '../../../client/live/messages.ts';
import { OPEN_LIMIT_MS } from '../../../client/live/tuning.ts';
import { MAX_MEMBERS } from '../../../worker/live/common/tuning.ts';
import { Connection } from '../../support/model-connection.ts';
import { checkModel, weighted } from '../../support/model.ts';
import { quiet, World } from '../../support/world.ts';

/** The user of each tab. */
const USERS = ['ada', 'ada', 'bob', 'cy'];
/** A connection that is back within this time has reconnected. */
const RECONNECT_MS = 4000;

class Tab {
	connection;
	list;
	isSilent = false;
	/** When it last had an open socket. */
	openAt = -Infinity;

	constructor(world, index) {
		Object.assign(this, { world, id: `tab${index}`, user: USERS[index] });
	}

	advance() {
		this.isSilent = false;
		if (this.connection?.hasTicket) return this.connection.join();
		if (this.connection?.isOpen) return;
		const channel = { notify: () => (this.list = channel.shown.value) };
		this.reader = messageReader(channel, unflatten);
		this.connection = new Connection(this.world, { id: this.id }, this.user);
	}

	/** Yields each list that has arrived. */
	*read() {
		for (let message; (message = this.connection?.take());)
			if (this.reader(parseMessage(message))) yield this.list;
	}
}

async function play(events) {
	const world = new World('presence');
	const tabs = USERS.map((_, index) => new Tab(world, index));
	/** When each user last asked to connect, which holds a member who is about to go. */
	const askedAt = {};
	let count = 0;

	function check() {
		for (const tab of tabs)
			if (tab.connection?.isOpen && tab.deployment === world.deployment) tab.openAt = world.now;
		for (const tab of tabs) {
			for (const list of tab.read()) {
				const ids = list.map(({ id }) => id);
				expect(new Set(ids).size, 'tabs with one id are one member').toBe(ids.length);
				expect(ids, 'a tab sees itself').toContain(tab.user);
			}
		}
		// A timer is set while a change waits to be sent.
		for (const { list, connection, user, deployment } of world.isIdle ? tabs : []) {
			if (!connection?.isOpen || deployment !== world.deployment) continue;
			const open = tabs.filter((tab) => tab.connection?.isOpen).map((tab) => tab.user);
			expect(new Set(list.map(({ id }) => id)), `the list of ${user}`).toEqual(new Set(open));
		}
	}

	async function pass(ms) {
		for (let left = ms; left > 0; left -= 1000) {
			for (const tab of tabs) if (!tab.isSilent) tab.connection?.beat();
			world.pass(Math.min(left, 1000));
			await settle();
			const listed = tabs.find((tab) => tab.connection?.isOpen && tab.deployment === world.deployment)?.list;
			for (const user of listed && ms >= 1000 ? USERS : []) {
				const own = tabs.filter((tab) => tab.user === user);
				const isRecent = own.some((tab) => !tab.wasSilent && world.now - tab.openAt < RECONNECT_MS);
				const isGone = own.every(
					(tab) => world.now - Math.max(tab.openAt, (askedAt[user] ?? 0) + 3000, world.resetAt ?? 0) >= 10_000
				);
				const isListed = listed.some(({ id }) => id === user);
				if (isRecent) expect(isListed, `${user} does not flicker`).toBe(true);
				if (isGone) expect(isListed, `${user} has gone`).toBe(false);
			}
		}
	}

	async function settle() {
		for (await quiet(); world.running.length > 0; await quiet()) world.running.shift()(true);
		check();
	}

	const moves = {
		connect(index) {
			const tab = tabs[index];
			if (!tab.connection?.isOpen)
				Object.assign(tab, {
					wasSilent: false,
					deployment: world.deployment,
					openAt: tab.wasSilent ? -Infinity : tab.openAt
				});
			askedAt[tab.user] = world.now;
			tab.advance();
		},
		announce: (index) => tabs[index].connection?.send(`s0 ${stringify({ count: ++count })}`),
		leave: (index) => tabs[index].connection?.close(),
		silence: (index) => Object.assign(tabs[index], { isSilent: true, wasSilent: true }),
		kick: (index) => world.call({ type: 'disconnect', id: USERS[index] }),
		disconnect: () => world.call({ type: 'disconnect' }),
		hibernate: () => world.hibernate(),
		reset() {
			world.reset();
			world.resetAt = world.now;
			// The grace of its members starts when the object next wakes.
			world.call({ type: 'get' });
		},
		deploy() {
			world.deploy();
			for (const tab of tabs) tab.openAt = -Infinity;
		}
	};

	for (const [name, argument] of events) {
		if (name === 'wait') await pass(argument);
		else moves[name](argument);
		await settle();
	}

	// Whoever is silent goes, and the others agree on the newest statuses.
	await pass(90_000);
	const present = tabs.filter((tab) => tab.connection?.isOpen && tab.deployment === world.deployment);
	expect(
		present.filter((tab) => tab.isSilent),
		'silent tabs'
	).toEqual([]);
	const newest = {};
	for (const tab of present) {
		moves.announce(tabs.indexOf(tab));
		newest[tab.user] = { id: tab.user, status: { count } };
		await settle();
	}
	await pass(1000);
	for (const { list } of present)
		expect(Object.fromEntries(list.map((each) => [each.id, each]))).toEqual(newest);

	for (const tab of tabs) tab.connection?.close();
	for (const ms of [31_000, 80_000, 5000, 1000]) await quiet(world.pass(ms));
	expect([world.alarm, [...world.storage.keys()].filter((key) => /^(member|silence)/.test(key))]).toEqual([
		undefined,
		[]
	]);
}

const TAB = fc.nat(USERS.length - 1);
const EVENTS = [
	weighted(12, 'connect', TAB),
	weighted(5, 'announce', TAB),
	weighted(5, 'wait', fc.constantFrom(1, 20, 1000, 3000, 11_000)),
	weighted(4, 'hibernate'),
	weighted(3, 'leave', TAB),
	...['silence', 'kick'].map((name) => weighted(1, name, TAB)),
	...['disconnect', 'reset', 'deploy'].map((name) => weighted(1, name))
];

test('members appear, stay through a reconnect, and go when they leave or fall silent', { timeout: 0 }, () =>
	checkModel(EVENTS, play, { share: 0.5 })
);

test('past the limit of members, a new one is refused and a known one is not', async () => {
	const world = new World('presence');
	const subscribe = (id) =>
		world.call({
			type: 'subscribe',
			terms: { since: 0, until: Infinity },
			as: { id, text: stringify({ id }) }
		});
	for (let n = 0; n < MAX_MEMBERS; n++) world.join((await subscribe(`member ${n}`)).value.ticket, () => {});

	expect(await subscribe('member 7')).toMatchObject({ ok: true });
	expect((await subscribe('late')).failure).toMatchObject({
		status: 503,
		body: expect.stringContaining('1,000 members')
	});
});

test('a member whose socket the Worker relays goes when its tab stops posting', async () => {
	const world = new World('presence');
	const { ticket } = (
		await world.call({
			type: 'subscribe',
			terms: { since: 0, until: Infinity },
			as: { id: 'ada', text: '[{}]' }
		})
	).value;
	const socket = world.join(ticket, () => {}, 'relay');

	async function pass(seconds, posts) {
		for (let n = 0; n < seconds; n++) {
			socket.heardAt = world.now;
			if (posts && n % 60 === 0) world.hub.post(ticket, 'ping');
			await quiet(world.pass(1000));
			world.hibernate();
		}
		return (await world.call({ type: 'get' })).value.text;
	}
	expect([await pass(301, true), await pass(89, false)]).toEqual(['[[1],{}]', '[[]]']);
});

test('a member stays while their next socket takes as long to open as a tab allows', async () => {
	const world = new World('presence');
	const tab = new Tab(world, 0);
	for (const _ of [1, 2]) await quiet(tab.advance());
	const next = new Connection(world, { id: tab.id }, tab.user);
	await next.asked;
	tab.connection.close();

	await quiet(world.pass(OPEN_LIMIT_MS));
	expect((await world.call({ type: 'get' })).value.text).toContain('ada');
});
