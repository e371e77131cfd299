// What the page that `vite dev` serves at `/_app/edge/` asks of the dev server.

import type { AboutValue, EdgeEvent } from './diagnostics.ts';

/** Each is relative to the page. */
export const INSPECTOR_PATHS = {
	script: 'inspector/client/inspector/page.js',
	report: 'inspector/report',
	command: 'inspector/command'
};

/** A live value as its object has it. `State` is the value itself, or that as text. */
export interface ValueReport<State = string> extends AboutValue {
	/** The `id` of each connection's `as`, or null. */
	viewers: (string | null)[];
	/** Missing when nothing is stored. */
	state?: State;
	/** What the object will do by itself, and when. */
	timers: { label: string; at: number }[];
}

export interface Report {
	values: ValueReport[];
	/** Newest first. */
	events: { number: number; at: number; event: EdgeEvent }[];
	crons: string[];
	/** Why the values could not be read. */
	problem?: string;
}

export type ValueCommand = { value: AboutValue } & (
	| { type: 'refresh' | 'delete' }
	| { type: 'disconnect'; id?: string }
);

export type Command = ValueCommand | { type: 'cron'; cron: string };
