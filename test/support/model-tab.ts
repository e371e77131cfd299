// A tab's own logic, and the Worker's, against a `World`. Each request, answer and message moves only when a test says so.

import { parse, stringify, unflatten } from 'devalue';
import { expect } from 'vitest';
import { acceptAnswer, nextOrder, untilShown, update } from '../../client/live/channel.ts';
import { messageReader, parseMessage } from '../../client/live/messages.ts';
import { OptimisticChanges } from '../../client/live/optimism.ts';
import { deliver } from '../../worker/live/common/delivery.ts';
import { Connection } from './model-connection.ts';

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Records a broken guarantee, which a throw inside a timer or a promise would lose. */
function must(tab, isTrue, guarantee) {
	if (!isTrue) tab.faults.push(`${guarantee}: ${JSON.stringify(tab.display)}`);
}

export class Tab {
	faults = [];
	commands = [];
	channel = { notify: () => this.#look() };
	/** The writes that the page shows. */
	display;
	#base = [];
	#connection;
	#read;

	constructor(world, id) {
		this.world = world;
		this.id = id;
		this.valueId = world.address.kind === 'room' ? 'r1' : 's1';
	}

	/** Takes the next step towards an open socket. */
	advance() {
		if (this.#connection?.isOver) this.drop();
		if (this.#connection) this.#connection.join();
		else this.reconnect();
	}

	/** As after a form: what the last connection still brings is not looked at. */
	reconnect() {
		const previous = this.#connection;
		this.#connection = new Connection(this.world, { id: this.id });
		this.#connection.asked.then(() => previous?.close());
		this.#read = messageReader(this.channel, unflatten);
	}

	/** Lets one message arrive, and says whether there was one. */
	receive() {
		const message = this.#connection?.take();
		if (!message) return false;
		this.channel.id = this.valueId;
		this.channel.optimism?.update();
		this.#read(parseMessage(message));
		return true;
	}

	drop() {
		this.#connection?.close();
		this.#connection = undefined;
		update(this.channel, { isDown: true });
	}

	#look() {
		const { shown, optimism } = this.channel;
		if (!shown) return;
		const { list } = shown.value;
		this.display = optimism ? optimism.apply(shown.value).list : list;

		must(
			this,
			this.#base.every((id, n) => list[n] === id),
			'it went back'
		);
		this.#base = list;
		// Nothing tells whether a loader has seen a write whose command is slower than the hold.
		const isGuess = shown.isOverdue && this.world.address.kind === 'shared';
		must(this, isGuess || new Set(this.display).size === this.display.length, 'a change is counted twice');
		for (const { id, isOptimistic, state } of this.commands) {
			if (isOptimistic)
				must(
					this,
					this.display.includes(id) === (state !== 'failed' || list.includes(id)),
					`${id} (${state}) shows wrongly`
				);
		}
	}
}

/** One command. `next` moves it on by a step, and says how that step fares. */
export class Command {
	state = 'open';
	/** What the action returned. */
	result;
	#step = Promise.withResolvers();
	#tab;
	#change;

	constructor(tab, id, { isOptimistic, carriesValue }) {
		Object.assign(this, { id, isOptimistic, carriesValue, startedAt: tab.world.now });
		this.#tab = tab;
		tab.commands.push(this);
		if (isOptimistic) {
			this.#change = { change: (value) => ({ ...value, list: [...value.list, id] }) };
			(tab.channel.optimism ??= new OptimisticChanges(tab.channel)).add(this.#change);
		}
		this.done = this.#run();
	}

	next(fate = 'arrives') {
		this.#step.resolve(fate);
		this.#step = Promise.withResolvers();
	}

	/** The browser gives up. The server may go on. */
	fail() {
		if (this.state !== 'open') return;
		this.state = 'failed';
		this.#report({ isSettled: true });
	}

	#report(news) {
		if (!this.#change) return;
		Object.assign(this.#change, news);
		this.#tab.channel.optimism.update();
	}

	async #run() {
		const tab = this.#tab;
		const { channel, world } = tab;
		const sentAt = nextOrder();
		this.#report({ write: sentAt });

		const answer =
			(await this.#step.promise) === 'arrives' &&
			(await this.#serve({ id: tab.id, write: this.#change?.write }));
		if (!answer || (await this.#step.promise) !== 'arrives') this.fail();
		if (this.state === 'failed') return;

		this.state = 'answered';
		const changes = new URLSearchParams({ [tab.valueId]: answer.position });
		this.#report({ changes });
		const answeredAt = world.now;
		await untilShown([channel], changes);
		const isExcused = channel.isDown || channel.id === undefined || world.now - answeredAt >= 2000;
		must(
			tab,
			isExcused || channel.shown.value.list.includes(this.id),
			`${this.id} resolved before it showed`
		);

		if (answer.value) {
			acceptAnswer(channel, () => answer.value, sentAt);
			tab.reconnect();
		}
		this.#report({ isSettled: true });
	}

	/** The Worker's part. Resolves with nothing when the command throws. */
	async #serve(tab) {
		const { world } = this.#tab;
		const isRoom = world.address.kind === 'room';
		const send = async ({ operation, version }) => {
			const fate = await this.#step.promise;
			const outcome = fate !== 'lost' && (await world.call(operation, { tab, version }));
			if (outcome && fate === 'arrives') return outcome;
			throw Object.assign(new Error('Lost in transit'), { retryable: true });
		};
		const call = (operation) =>
			deliver({ send, now: () => world.now, pause: sleep }, { address: world.address, operation }).catch(
				({ message }) => {
					expect(message).toMatch(/outcome is unknown|could not be reached/);
				}
			);

		if (!isRoom) world.database.push(this.id);
		const outcome = await call(
			isRoom
				? { type: 'act', action: 'add', args: stringify([this.id]), id: `action ${this.id}` }
				: { type: 'refresh' }
		);
		if (!outcome?.ok) return undefined;
		if (isRoom) this.result = parse(outcome.value.text);

		const read = this.carriesValue && (await world.call({ type: 'get' }));
		return { position: outcome.value.position, value: read?.ok && parse(read.value.text) };
	}
}
