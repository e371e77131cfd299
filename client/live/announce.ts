import { browser } from '$app/env';
import type { RemoteLiveQuery } from '$app/server';
import { PRESENCE_ID_PREFIX, STATUS_BYTES, STATUS_TOO_LARGE } from '../../protocol/presence.ts';
import { encode } from '../codec.ts';
import { announcerOf } from './announcer.ts';
import { listeners } from './connection.ts';
import { keyOf } from './kit.ts';
import { reportDropped } from './presence.ts';
import { entries } from './use.ts';

/**
 * Sets this tab's status in a presence. Call it as often as you like: the newest is sent, at most 20 times
 * a second. It waits while the query is not connected.
 *
 * @example
 * announce(getPeople(board), { x, y });
 */
export function announce<Status>(
	query: RemoteLiveQuery<{ readonly '~announce'?: (status: Status) => void }>,
	status: NoInfer<Status>
): void {
	if (!browser) return;
	const entry = entries.get(keyOf(Object(query)));
	if (!entry) throw new TypeError('announce() takes a live query, such as getPeople(id), and a status.');
	if (!listeners.presence || entry.id?.startsWith(PRESENCE_ID_PREFIX) === false) {
		return reportDropped('its query has failed, or does not return the watch() of a presence().');
	}

	let text: string;
	try {
		text = encode(status);
	} catch (error) {
		return reportDropped(`it cannot be serialised. ${String(error)}`);
	}
	if (new Blob([text]).size > STATUS_BYTES) reportDropped(STATUS_TOO_LARGE);
	else announcerOf(entry).set(text);
}
