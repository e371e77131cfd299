import type { Settings } from './settings.ts';

/** What the app asks of the wrangler file. */
export interface Needs {
	/** Why it needs the Durable Object, such as "src/live.ts defines a live value". */
	object: string | undefined;
	kv: { binding: string; pages: unknown } | undefined;
	/** `paths.base`, where it is known. */
	base?: string;
	requests?: WorkerRequest[];
}

/** A kind of request that only the Worker can answer. */
export interface WorkerRequest {
	/** Such as "remote functions". */
	name: string;
	/**
	 * The paths of an `internal` request are not the user's choice. A `route` may be kept from the Worker on
	 * purpose, and a `page` can also be rendered by a single-page app.
	 */
	kind: 'internal' | 'route' | 'page';
	/** Spellings of one such path. */
	examples: string[];
	/** The entry of `run_worker_first` that covers them all. */
	rule: string;
	/** Of a route: whether a path is one of them. */
	includes?(path: string): boolean;
}

/** What is wrong, and the settings that mend it. `init` leaves a choice or a removal to be made `byHand`. */
export type Gap = [reason: string, settings: Settings, byHand?: boolean];
