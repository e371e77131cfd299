import type { Address } from '../live/common/calls.ts';
import type { RoomStep, StoredRoom } from '../live/object/ports.ts';
import type { Effect, EventName } from './events.ts';

/** What workerd asks Node to run. It travels in devalue's format, as does the answer. */
export type Job =
	| { type: 'load'; address: Address }
	| { type: 'room'; address: Address; stored: StoredRoom | undefined; step: RoomStep }
	| { type: 'event'; name: EventName; data: unknown };

export interface Handled {
	effects: Effect[];
	/** What the handler threw. */
	error?: string;
}
