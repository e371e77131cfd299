import type { Identity } from '../../common/calls.ts';
import { MAX_MEMBERS, MEMBER_CONNECT_MS, MEMBER_GRACE_MS } from '../../common/tuning.ts';
import type { Host } from '../ports.ts';
import type { Viewer } from '../viewers.ts';
import { memberList, type Listed } from './member-list.ts';

export interface Status {
	text: string;
	/** When it was announced, and by which tab. */
	at: number;
	tab: string | undefined;
}

export interface Member extends Identity {
	order: number;
	listed: Listed;
	status?: Status;
	viewers: Set<Viewer>;
	/** It has subscribed, and may take until then to connect. */
	expectedBy?: number;
	/** Set while it has no viewer, and is about to go. */
	cancelLeave?: () => void;
}

/** It lets a member outlast a reset, which drops every socket. It has no status. */
interface Row extends Identity {
	order: number;
	deployment: string;
}

const PREFIX = 'member:';

/** The members of a presence, in order of arrival. One whose last viewer has gone stays for a moment. */
export class Roster {
	readonly #host: Host;
	readonly #onLeave: () => void;
	readonly #members = new Map<string, Member>();
	#lastOrder = 0;

	/** `viewers` are those who have outlived the last instance. */
	constructor(host: Host, viewers: Iterable<Viewer>, onLeave: () => void) {
		this.#host = host;
		this.#onLeave = onLeave;
		const rows = Array.from(host.store.list<Row>({ prefix: PREFIX }), ([, row]) => row);

		for (const { id, text, order, deployment } of rows.toSorted((a, b) => a.order - b.order)) {
			// Newer code may show less of a member.
			if (deployment !== host.deployment) host.store.delete(PREFIX + id);
			else this.#members.set(id, { id, text, order, listed: listed(text), viewers: new Set() });
			this.#lastOrder = order;
		}
		for (const viewer of viewers) this.memberOf(viewer)?.viewers.add(viewer);
		for (const member of this.#members.values()) this.#leaveIfAlone(member);
	}

	get size(): number {
		return this.#members.size;
	}

	hasRoomFor(id: string): boolean {
		return this.#members.has(id) || this.size < MAX_MEMBERS;
	}

	memberOf({ state }: Viewer): Member | undefined {
		return state.as && this.#members.get(state.as.id);
	}

	/** With `joining`, the list as it will be once that viewer has connected. */
	list(joining?: Identity): string {
		const all = new Map(Array.from(this.#members, ([id, member]) => [id, member.listed]));
		if (joining) all.set(joining.id, { ...all.get(joining.id), ...listed(joining.text) });
		return memberList([...all.values()]);
	}

	/** A member has subscribed again, and gets the time to connect, also if its last socket closes meanwhile. */
	expect(id: string): void {
		const member = this.#members.get(id);
		if (!member) return;
		member.expectedBy = this.#host.now() + MEMBER_CONNECT_MS;
		this.#leaveIfAlone(member);
	}

	add(viewer: Viewer, { id, text }: Identity): Member {
		const member = this.#members.get(id) ?? {
			id,
			text: '',
			order: ++this.#lastOrder,
			listed: listed(text),
			viewers: new Set()
		};
		if (member.text !== text) {
			Object.assign(member, { text, listed: { ...member.listed, ...listed(text) } });
			this.#host.store.put<Row>(PREFIX + id, {
				id,
				text,
				order: member.order,
				deployment: this.#host.deployment
			});
		}
		this.#members.set(id, member);
		member.viewers.add(viewer);
		member.expectedBy = undefined;
		this.#leaveIfAlone(member);
		return member;
	}

	remove(viewer: Viewer, graceMs?: number): void {
		const member = this.memberOf(viewer);
		if (member?.viewers.delete(viewer)) this.#leaveIfAlone(member, graceMs);
	}

	/** False when the member has a newer one from another tab. */
	setStatus(member: Member, status: Status): boolean {
		if (member.status && member.status.tab !== status.tab && member.status.at > status.at) return false;
		member.status = status;
		member.listed = { ...member.listed, status: JSON.parse(status.text) };
		return true;
	}

	#leaveIfAlone(member: Member, graceMs = MEMBER_GRACE_MS): void {
		member.cancelLeave?.();
		member.cancelLeave = undefined;
		if (member.viewers.size > 0) return;
		const wait = Math.max(graceMs, (member.expectedBy ?? 0) - this.#host.now());
		member.cancelLeave = this.#host.later(wait, () => {
			this.#members.delete(member.id);
			this.#host.store.delete(PREFIX + member.id);
			this.#onLeave();
		});
	}
}

function listed(text: string): Listed {
	return { member: JSON.parse(text) };
}
