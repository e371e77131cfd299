import { PING } from '../../../../protocol/live.ts';
import { NOTICE, PRESENT, STATUS } from '../../../../protocol/presence.ts';
import {
	describe,
	explain,
	failWithStatus,
	succeed,
	type Address,
	type Identity,
	type Outcome
} from '../../common/calls.ts';
import { MAX_MEMBERS, MEMBER_SILENCE_MS } from '../../common/tuning.ts';
import type { Audience } from '../audience.ts';
import { fingerprint } from '../fingerprint.ts';
import { Pacer } from '../pacer.ts';
import type { Context, Socket } from '../ports.ts';
import { StoredValue } from '../stored-value.ts';
import { POLICY_VIOLATION, type Viewer } from '../viewers.ts';
import type { View } from '../views.ts';
import { Allowance } from './allowance.ts';
import { Roster, type Status } from './roster.ts';

declare module '../viewers.ts' {
	interface Attachment {
		/** The status of its member. It lasts through hibernation here, and is in no row. */
		status?: Status;
		/** When a member last gave a sign of life, other than a socket's heartbeat. */
		heardAt?: number;
		/** Set when the Worker relays this socket as a stream: the ticket with which the tab posts its messages. */
		postedWith?: string;
	}
}

const STATUS_MESSAGE = new RegExp(`^${STATUS}(\\d{1,15}) (.*)`, 's');

/** Keeps the list of those who watch, with their statuses, and sends it as it changes. */
export class Presence {
	readonly #context: Context;
	readonly #audience: Audience;
	readonly #roster: Roster;
	readonly #pacer: Pacer;
	readonly #allowances = new WeakMap<Viewer, Allowance>();
	/** The check of each viewer's last status. The schema may be async, and statuses must stay in order. */
	readonly #checks = new WeakMap<Viewer, Promise<void>>();
	/** When to look for silent members. */
	readonly #checkAt: StoredValue<number>;

	constructor(context: Context, audience: Audience) {
		const { host } = context;
		const viewers = audience.address?.kind === 'presence' ? audience.viewers.own : [];
		this.#context = context;
		this.#audience = audience;
		this.#checkAt = new StoredValue(host.store, 'silence');
		this.#pacer = new Pacer(host, () => this.#send());
		this.#roster = new Roster(host, viewers, () => {
			if (this.#roster.size === 0) this.#checkAt.value = undefined;
			this.sendSoon();
			host.finish(Promise.resolve());
		});

		for (const viewer of viewers) {
			const member = this.#roster.memberOf(viewer);
			if (member && viewer.state.status) this.#roster.setStatus(member, viewer.state.status);
		}
		if (audience.address?.kind === 'presence') audience.restore(this.list());
		audience.viewers.onRemove = (viewer) => this.#roster.remove(viewer);
	}

	get dueAt(): number | undefined {
		return this.#checkAt.value;
	}

	list(): string {
		return this.#roster.list();
	}

	/** The first value has the subscriber in it, whom the others see once it has connected. */
	admit(address: Address, as: Identity | undefined): Outcome<{ text: string; own: View }> {
		if (as && !this.#roster.hasRoomFor(as.id)) {
			return failWithStatus(
				503,
				`This presence is full: it has the limit of ${MAX_MEMBERS.toLocaleString('en')} members.`
			);
		}
		if (as) this.#roster.expect(as.id);
		if (!this.#audience.current) this.#audience.publish(address, this.list());
		const text = this.#roster.list(as);
		return succeed({ text, own: { text, fingerprint: fingerprint(text) } });
	}

	/** `postedWith` is the ticket of a viewer whose socket the Worker relays. */
	join(viewer: Viewer, postedWith: string | undefined): void {
		const { viewers } = this.#audience;
		const { as, version } = viewer.state;
		if (!viewers.own.has(viewer)) return;
		if (as && !this.#roster.hasRoomFor(as.id)) return viewers.readmit(viewer.socket);

		const now = this.#context.host.now();
		const member = as && this.#roster.add(viewer, as);
		if (member) this.#checkAt.value ??= now + MEMBER_SILENCE_MS;
		save(viewer, { status: member?.status, heardAt: now, postedWith });
		if (version > 1) viewers.send(viewer, PRESENT);
		// Its first value may be none that was sent to the others.
		viewer.position = undefined;
		this.sendSoon();
	}

	/** False when the message is not a status. */
	take(socket: Socket, message: unknown): boolean {
		const viewer = this.#audience.viewers.get(socket);
		const [, age, text] = (typeof message === 'string' && STATUS_MESSAGE.exec(message)) || [];
		if (!viewer || text === undefined) return false;
		if (!this.#admitsMessage(viewer)) return true;

		const { host } = this.#context;
		const at = host.now() - Number(age);
		const check = Promise.resolve(this.#checks.get(viewer)).then(() => this.#announce(viewer, text, at));
		this.#checks.set(viewer, check);
		host.finish(check);
		return true;
	}

	post(ticket: string, message: string): boolean {
		const viewer = [...this.#audience.viewers.own].find(({ state }) => state.postedWith === ticket);
		if (viewer && message === PING && this.#admitsMessage(viewer)) save(viewer, {});
		return !!viewer && (message === PING || this.take(viewer.socket, message));
	}

	/** Drops the members who have gone silent. */
	catchUp(): void {
		const { host } = this.#context;
		const now = host.now();
		if ((this.dueAt ?? Infinity) > now) return;

		let earliest = now;
		for (const viewer of this.#audience.viewers.own) {
			const { socket, state } = viewer;
			if (!state.as || state.heardAt === undefined) continue;
			// The Worker keeps up the heartbeat of a socket that it relays, whatever has become of the tab.
			const heardAt = Math.max(state.heardAt, state.postedWith ? 0 : (host.heardAt(socket) ?? 0));
			if (heardAt + MEMBER_SILENCE_MS > now) {
				earliest = Math.min(earliest, heardAt);
			} else {
				this.#roster.remove(viewer, 0);
				this.#audience.viewers.readmit(socket);
			}
		}
		this.#checkAt.value = this.#roster.size > 0 ? earliest + MEMBER_SILENCE_MS : undefined;
	}

	sendSoon(): void {
		if (this.#pacer.admits()) this.#send();
	}

	#send(): void {
		const audience = this.#audience;
		if (audience.current && audience.address?.kind === 'presence') {
			audience.publish(audience.address, this.list());
			audience.sendViews();
		}
		this.#pacer.sent({ messages: audience.viewers.size, characters: audience.views.characters });
	}

	/** Closes a connection that floods, or whose admission has run out. */
	#admitsMessage(viewer: Viewer): boolean {
		const { viewers } = this.#audience;
		const now = this.#context.host.now();
		const allowance = this.#allowances.get(viewer) ?? new Allowance();
		this.#allowances.set(viewer, allowance);
		viewer.state.heardAt = now;

		if (!allowance.spend(now)) viewers.remove(viewer.socket, POLICY_VIOLATION, 'Too many messages');
		else if (now > viewer.state.until) viewers.readmit(viewer.socket);
		return viewers.own.has(viewer);
	}

	async #announce(viewer: Viewer, text: string, at: number): Promise<void> {
		const { viewers, address } = this.#audience;
		if (!viewers.own.has(viewer)) return;
		const member = this.#roster.memberOf(viewer);
		const outcome = member && (await this.#context.runner.status(address!, text));
		if (!viewers.own.has(viewer)) return;

		if (!outcome?.ok) return void viewers.send(viewer, NOTICE + this.#reasonFor(outcome));
		const status = { text: outcome.value, at, tab: viewer.state.tab };
		if (!this.#roster.setStatus(member!, status)) return;
		for (const each of member!.viewers) save(each, { status });
		this.sendSoon();
	}

	/** Only what `checkStatus` means for the sender leaves the server. */
	#reasonFor(outcome: (Outcome<string> & { ok: false }) | undefined): string {
		if (!outcome) return 'this tab is not a member. Pass `as` to watch().';
		const { failure } = outcome;
		if (failure.type === 'http') return JSON.parse(failure.body).message;
		this.#context.host.log(
			`A status of ${describe(this.#audience.address!)} could not be checked.\n${explain(failure)}`
		);
		return "it could not be checked. The server's log says why.";
	}
}

function save({ socket, state }: Viewer, changes: Partial<Viewer['state']>): void {
	socket.serializeAttachment(Object.assign(state, changes));
}
