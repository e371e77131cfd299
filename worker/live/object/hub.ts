import {
	CALL_VERSION,
	describe,
	fail,
	succeed,
	type Address,
	type Answer,
	type Call,
	type Identity,
	type Outcome,
	type Reply,
	type Tab,
	type WorkerRole
} from '../common/calls.ts';
import { Admission } from './admission.ts';
import { Audience } from './audience.ts';
import { Enlistment } from './enlistment.ts';
import { Origins } from './origins.ts';
import type { Context, Host, Runner, Socket } from './ports.ts';
import type { Presence } from './presence/presence.ts';
import { Reloader } from './reloader.ts';
import { RoomKeeper } from './room/room-keeper.ts';
import type { View } from './views.ts';

/** An alarm time that equals no other, so that the next one is always set. */
const UNKNOWN = NaN;

/** The logic of one live object, free of I/O. One instance lasts from waking to hibernation or a reset. */
export class Hub {
	readonly #host: Host;
	readonly #origins = new Origins();
	readonly #audience: Audience;
	readonly #admission: Admission;
	readonly #reloader: Reloader;
	readonly #enlistment: Enlistment;
	readonly #room: RoomKeeper;
	readonly #presence: Presence | undefined;
	/** `Infinity` when none is set. */
	#alarm: number;

	/** Only an app that defines a presence has its class. */
	constructor(host: Host, runner: Runner, PresenceClass?: typeof Presence) {
		const context: Context = {
			host: { ...host, finish: (work) => host.finish(work.finally(() => this.#settle())) },
			runner,
			origins: this.#origins,
			updateAlarm: () => this.#updateAlarm()
		};
		this.#host = host;
		this.#audience = new Audience(context);
		this.#reloader = new Reloader(context, this.#audience);
		this.#enlistment = new Enlistment(context, this.#reloader);
		this.#room = new RoomKeeper(context, this.#audience, () => this.#admission.cutoffs.clear());
		this.#presence = PresenceClass && new PresenceClass(context, this.#audience);
		this.#admission = new Admission(host, this.#audience, {
			read: async (address, { as, subjects = [] }) => {
				const loaded = subjects.length > 0 ? await this.#enlistment.ensure(address, subjects) : undefined;
				return loaded?.ok === false ? loaded : this.#read(address, { as });
			},
			writesOf: (tab) => this.#room.writesOf(tab)
		});

		// The last instance left its alarm at the time that follows from what it stored. That does not
		// hold with tickets or effects, whose times depend on more, nor for an alarm that has been missed.
		const isKnown = this.#audience.tickets.size === 0 && !this.#room.hasEffects && this.#dueAt > host.now();
		this.#alarm = isKnown ? this.#dueAt : UNKNOWN;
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
		this.#origins.add(call.origins);
		this.#sweep();
		try {
			this.#noticeDeploy(call.deployment);
			const outcome = await this.#dispatch(call);
			return version === 1 ? inVersion1(outcome) : { ...outcome, version };
		} finally {
			this.#settle();
		}
	}

	/** Turns a ticket into a viewer. `accept` is called only for a good ticket. Call `catchUp` next. */
	join(ticket: string, accept: () => Socket, role?: WorkerRole): boolean {
		this.#sweep();
		const viewer = this.#audience.join(ticket, accept, (tab) => this.#room.writesOf(tab), role);
		if (viewer && this.#isPresence) this.#presence!.join(viewer, role === 'relay' ? ticket : undefined);
		else if (viewer && viewer.position !== this.#audience.current?.position) this.#audience.sendViews();
		this.#settle();
		return viewer !== undefined;
	}

	async catchUp(): Promise<void> {
		await this.#reloader.catchUp();
		this.#settle();
	}

	async alarm(): Promise<void> {
		this.#sweep();
		this.#admission.catchUp();
		this.#presence?.catchUp();
		await Promise.all([this.#reloader.catchUp(), this.#room.catchUp(), this.#enlistment.catchUp()]);
		// Whatever was set has fired or been replaced, so set the next one afresh.
		this.#alarm = UNKNOWN;
		this.#settle();
	}

	message(socket: Socket, message: unknown): void {
		if (!this.#isPresence || !this.#presence!.take(socket, message)) {
			this.#audience.viewers.takeReceipt(socket, message, this.#audience.current);
			if (this.#isPresence) this.#presence!.sendSoon();
			else if (this.#audience.viewers.get(socket)?.position === undefined) this.#audience.sendViews();
		}
		this.#settle();
	}

	/** A message from a member who has no socket. False when the ticket is not that of an open stream. */
	post(ticket: string, message: string): boolean {
		const isTaken = this.#isPresence && this.#presence!.post(ticket, message);
		this.#settle();
		return isTaken;
	}

	leave(socket: Socket): void {
		this.#audience.viewers.remove(socket);
		this.#settle();
	}

	get #isPresence(): boolean {
		return this.#audience.address?.kind === 'presence';
	}

	async #dispatch(call: Call): Promise<Outcome<Reply>> {
		const { address, operation, tab } = call;
		if (this.#audience.current && this.#audience.address?.kind !== address.kind) {
			return fail(
				`${describe(address)} is still in use as another kind of live value. Just after a deploy, try again in a few minutes.`
			);
		}

		switch (operation.type) {
			case 'get': {
				// `revalidate()` reaches only a value that is watched, so a load under way may have missed one.
				if (operation.hasTags && !this.isWatched) this.#reloader.outdate();
				const outcome = await this.#read(address);
				return outcome.ok ? succeed({ text: outcome.value.text }) : outcome;
			}
			case 'subscribe':
				return this.#admission.subscribe(call, operation);
			case 'refresh':
				return this.#refresh(address, tab);
			case 'act':
				return this.#room.act(address, operation, tab, call.deployment);
			case 'delete':
				return this.#room.delete(address, tab);
			case 'disconnect':
				this.#admission.disconnect(operation.id);
				return succeed({});
		}
	}

	async #read(
		address: Address,
		subscriber?: { as?: Identity }
	): Promise<Outcome<{ text: string; own?: View }>> {
		if (address.kind !== 'presence')
			return (address.kind === 'shared' ? this.#reloader : this.#room).read(address);
		if (!this.#presence) {
			return fail(
				`${describe(address)} is not defined in the code that its object runs. Just after a deploy, try again in a few minutes.`
			);
		}
		return subscriber
			? this.#presence.admit(address, subscriber.as)
			: succeed({ text: this.#presence.list() });
	}

	async #refresh(address: Address, tab: Tab | undefined): Promise<Outcome<Reply>> {
		const outcome = await this.#reloader.refresh(address);
		if (outcome?.ok === false) return outcome;
		this.#audience.acknowledge(tab);
		const { position, views } = this.#audience;
		await views.sending;
		return succeed(outcome ? { position } : { position, isUnwatched: true });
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
		this.#room.setWatched(this.isWatched);
		if (this.isWatched) return;
		this.#audience.dismiss();
		this.#reloader.rest();
		this.#enlistment.rest();
		this.#admission.rest();
	}

	#settle(): void {
		this.#sweep();
		this.#updateAlarm();
	}

	#updateAlarm(): void {
		const time = this.#dueAt;
		if (time !== this.#alarm) this.#host.setAlarm(time === Infinity ? undefined : time);
		this.#alarm = time;
	}

	/** The one alarm serves reloads, retries, timers, effects, expiry, tickets and silent members. */
	get #dueAt(): number {
		const parts = [this.#reloader, this.#enlistment, this.#room, this.#admission, this.#presence];
		return Math.min(...parts.map((part) => part?.dueAt ?? Infinity));
	}
}

function inVersion1(outcome: Outcome<Reply>): Outcome<Reply> {
	if (outcome.ok) return succeed({ text: outcome.value.text, ticket: outcome.value.ticket });
	return outcome.failure.type === 'view' ? { ok: false, failure: outcome.failure.cause } : outcome;
}
