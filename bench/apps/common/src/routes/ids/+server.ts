import * as remote from '#lib/calls.remote.ts';

export const GET = () =>
	Response.json(Object.fromEntries(Object.entries(remote).map(([name, fn]) => [name, fn.__.id])));
