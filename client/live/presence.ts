// In an app that defines a presence, the build adds this module beside the transport.

import { NOTICE, PRESENT } from '../../protocol/presence.ts';
import { announcerOf } from './announcer.ts';
import { listeners } from './connection.ts';

export function install(): void {
	listeners.presence = (entry, message, line, over) => {
		if (message[0] === NOTICE) reportDropped(message.slice(1));
		if (message[0] !== PRESENT) return;
		if (typeof line === 'string') announcerOf(entry).useRequests(new URL(message.slice(1), line), over);
		else announcerOf(entry).useSocket(line, over);
	};
}

export function reportDropped(reason: string): void {
	console.error(`A status given to announce() was dropped, because ${reason}`);
}
