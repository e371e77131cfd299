import * as remote from '#lib/calls.remote.ts';

/** SvelteKit keeps the id of a remote function here, and has no public type for it. */
const idOf = (fn: unknown): string => (fn as { __: { id: string } }).__.id;

export const GET = (): Response =>
	Response.json(Object.fromEntries(Object.entries(remote).map(([name, fn]) => [name, idOf(fn)])));
