// What the inspector shows of one live object. It runs in workerd, and only under `vite dev`.

import { stringify } from 'devalue';
import type { ValueReport } from '../../protocol/inspector.ts';
import type { Store } from '../core/objects.ts';
import type { Socket, StoredRoom } from '../live/object/ports.ts';
import { dueAt, type Timer } from '../live/object/room/timers.ts';
import type { Attachment } from '../live/object/viewers.ts';

/** `state` is in devalue's format. */
export type ObjectReport = Pick<ValueReport, 'viewers' | 'state' | 'timers'>;

/** Reads storage, and not the `Hub`, so that the deployed object carries nothing for it. */
export function reportOf(store: Store, sockets: Socket[]): ObjectReport {
	const room = store.get<StoredRoom>('room') ?? store.get<StoredRoom>('shown');
	const shared = store.get<{ value: Uint8Array }>('audience')?.value;
	const attachments = sockets.map((socket) => socket.deserializeAttachment() as Attachment | null);

	return {
		viewers: attachments.filter((each) => each !== null).map(({ as }) => as?.id ?? null),
		state: room ? stringify(room.state) : shared?.length ? new TextDecoder().decode(shared) : undefined,
		timers: [...timersIn(store)].filter(({ at }) => at < Infinity).toSorted((a, b) => a.at - b.at)
	};
}

function* timersIn(store: Store): Generator<ValueReport['timers'][number]> {
	for (const timer of store.get<{ timers: Timer[] }>('timers')?.timers ?? [])
		yield { label: `${timer.action}()${timer.retry ? ', which has failed' : ''}`, at: dueAt(timer) };
	for (const [, effect] of store.list<{ action: string; dueAt: number }>({ prefix: 'effect:' }))
		yield { label: `after ${effect.action}()`, at: effect.dueAt };

	const reload = store.get<{ at: number; failures: number }>('schedule');
	if (reload) yield { label: reload.failures > 0 ? 'reload, which has failed' : 'reload', at: reload.at };
	const expiry = store.get<{ idleFrom: number; lifetime: number; checkAt?: number }>('expiry');
	if (expiry && expiry.checkAt === undefined)
		yield { label: 'expiry', at: expiry.idleFrom + expiry.lifetime };
}
