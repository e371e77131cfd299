import {
	CALL_VERSION,
	describe,
	fail,
	succeed,
	type Address,
	type Answer,
	type Call,
	type Outcome,
	type Reply,
	type Tab,
	type Terms
} from '../common/calls.ts';
import { CODE_UPDATE_MS } from '../common/tuning.ts';
import { Audience } from './audience.ts';
import type { Host, Runner, Socket } from './ports.ts';
import { Reloader } from './reloader.ts';
import { RoomKeeper } from './room/room-keeper.ts';
import { StoredValue } from './stored-value.ts';

/** An alarm time that equals no other, so that the next one is always set. */
const UNKNOWN = NaN;

const READMIT: Outcome<never> = { ok: false, failure: { type: 'readmit' } };

/** The logic of one live object, free of I/O. One instance lasts from waking to hibernation or a reset. */
export class Hub {
	readonly #host: Host;
	readonly #audience: Audience;
	readonly #reloader: Reloader;
	readonly #room: RoomKeeper;
	/** When `disconnect()` was last called. */
	readonly #cutoff: StoredValue<number>;
	/** When to wake and find that newer code has arrived. */
	readonly #recheck: StoredValue<number>;
	#alarm: number | undefined;
	/** Another deployment's viewer has come, and the object has not slept since, which would bring new code. */
	#mayBeOutdated = false;

	constructor(host: Host, runner: Runner) {
		this.#host = host;
		this.#audience = new Audience(host);
		this.#reloader = new Reloader(host, runner, this.#audience);
		this.#room = new RoomKeeper(host, runner, this.#audience);
		this.#cutoff = new StoredValue(host.store, 'cutoff');
		this.#recheck = new StoredValue(host.store, 'recheck');
		// The last instance left its alarm at the time that follows from what it stored. With tickets
		// that time also depends on its sockets, which may be gone.
		this.#alarm = this.#audience.tickets.size > 0 ? UNKNOWN : this.#nextAlarm();
	}

	get isWatched(): boolean {
		return this.#audience.isWatched;
	}

	async call(call: Call): Promise<Answer> {
		const { version } = call;
		if (version > CALL_VERSION) {
			return fail(
				'The live object runs another release of sveltekit-adapter-edge, and did nothing. Just after a deploy, try again in a few minutes.'
			);
		}
		this.#sweep();
		try {
			this.#noticeDeploy(call.deployment);
			const outcome = await this.#dispatch(call);
			return version === 1
				? reply(outcome, ({ text, ticket }) => ({ text, ticket }))
				: { ...outcome, version };
		} finally {
			this.#settle();
		}
	}

	/** Turns a ticket into a viewer. `accept` is called only for a good ticket. Call `catchUp` next. */
	join(ticket: string, accept: () => Socket, version?: number): boolean {
		this.#sweep();
		const joined = this.#audience.join(ticket, accept, (tab) => this.#room.writesOf(tab), version);
		this.#settle();
		return joined;
	}

	async catchUp(): Promise<void> {
		await this.#reloader.catchUp();
		this.#settle();
	}

	async alarm(): Promise<void> {
		this.#sweep();
		const now = this.#host.now();
		if ((this.#recheck.value ?? Infinity) <= now) {
			this.#recheck.value = this.#mayBeOutdated ? now + CODE_UPDATE_MS : undefined;
		}
		await this.#reloader.catchUp();
		// Whatever was set has fired or been replaced, so set the next one afresh.
		this.#alarm = UNKNOWN;
		this.#settle();
	}

	message(socket: Socket, message: unknown): void {
		this.#audience.viewers.takeReceipt(socket, message, this.#audience.current);
		this.#settle();
	}

	leave(socket: Socket): void {
		this.#audience.viewers.remove(socket);
		this.#settle();
	}

	async #dispatch({ address, operation, deployment, tab }: Call): Promise<Outcome<Reply>> {
		if (this.#audience.current && this.#audience.address?.kind !== address.kind) {
			return fail(
				`${describe(address)} is still in use as another kind of live value. Just after a deploy, try again in a few minutes.`
			);
		}

		switch (operation.type) {
			case 'get':
				return reply(await this.#read(address), ({ text }) => ({ text }));
			case 'subscribe':
				return this.#subscribe(address, operation.terms, deployment, tab);
			case 'refresh':
				return this.#refresh(address, tab);
			case 'act':
				return this.#room.act(address, operation, tab);
			case 'delete':
				return this.#room.delete(address, tab);
			case 'disconnect':
				this.#cutoff.value = this.#host.now();
				this.#audience.dismiss();
				return succeed({});
		}
	}

	#read(address: Address): Promise<Outcome<{ text: string }>> {
		return (address.kind === 'shared' ? this.#reloader : this.#room).read(address);
	}

	async #refresh(address: Address, tab: Tab | undefined): Promise<Outcome<Reply>> {
		const outcome = await this.#reloader.refresh(address);
		if (outcome?.ok === false) return outcome;
		this.#audience.acknowledge(tab);
		return succeed({ position: this.#audience.position });
	}

	async #subscribe(
		address: Address,
		terms: Terms,
		deployment: string,
		tab: Tab | undefined
	): Promise<Outcome<Reply>> {
		// The app may have admitted this viewer just before it revoked access and called `disconnect()`.
		if (terms.since < (this.#cutoff.value ?? 0)) return READMIT;
		if (terms.resumed && deployment !== this.#host.deployment) return READMIT;

		const { tickets } = this.#audience;
		const ticket = tickets.reserve();
		let outcome: Outcome<unknown>;
		let isVoid: boolean;
		try {
			outcome = await this.#read(address);
		} finally {
			isVoid = !tickets.release(ticket);
		}

		const { current } = this.#audience;
		if (!outcome.ok) return outcome;
		if (isVoid || !current) return READMIT;

		if (deployment !== this.#host.deployment) {
			this.#mayBeOutdated = true;
			this.#recheck.value ??= this.#host.now() + CODE_UPDATE_MS;
		}
		const { text, position } = current;
		tickets.issue(ticket, { until: terms.until, position, tab: tab?.id });
		return succeed({ text, ticket, position, writes: tab && this.#room.writesOf(tab.id) });
	}

	/**
	 * A call from a deployment not seen before means that there has been a deploy, even if this
	 * object still runs the old code. Known callers may take turns, as in a gradual deployment.
	 */
	#noticeDeploy(deployment: string): void {
		if (this.#audience.callers.has(deployment)) return;
		this.#audience.callers.add(deployment);
		this.#audience.dismiss();
		this.#reloader.outdate();
		this.#sweep();
	}

	/** Lets go of everything that is kept only for viewers, once there are none. */
	#sweep(): void {
		this.#audience.tickets.dropExpired();
		if (this.isWatched) return;
		this.#audience.dismiss();
		this.#reloader.rest();
		this.#room.rest();
		this.#recheck.value = undefined;
	}

	#settle(): void {
		this.#sweep();
		const time = this.#nextAlarm();
		if (time !== this.#alarm) this.#host.setAlarm(time);
		this.#alarm = time;
	}

	#nextAlarm(): number | undefined {
		const { tickets, viewers } = this.#audience;
		// With only tickets left, no closing socket will come to clear up.
		const expiry = viewers.size === 0 ? tickets.nextExpiry : undefined;
		const times = [this.#reloader.dueAt, this.#recheck.value, expiry].filter((time) => time !== undefined);
		return times.length > 0 ? Math.min(...times) : undefined;
	}
}

function reply<T>(outcome: Outcome<T>, pick: (value: T) => Reply): Outcome<Reply> {
	return outcome.ok ? succeed(pick(outcome.value)) : outcome;
}
