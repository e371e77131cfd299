import type { Runner } from '../live/object/ports.ts';
import type { Effect, EventName } from './events.ts';

/** What workerd asks Node to run. It travels in devalue's format, as does the answer. */
export type Job =
	| { [Method in keyof Runner]: { type: Method; args: Parameters<Runner[Method]> } }[keyof Runner]
	| { type: 'event'; name: EventName; data: unknown };

export interface Handled {
	effects: Effect[];
	/** What the handler threw. */
	error?: string;
}
