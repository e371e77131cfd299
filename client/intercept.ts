// Our one wrapper around `fetch`. Its layers keep their order, whichever of them loads first.

export type Layer = (next: typeof fetch, ...request: Parameters<typeof fetch>) => Promise<Response>;

/** Innermost first. A live query that tries again passes through `backend` each time, and so gets fresh headers. */
const ORDER = ['backend', 'optimistic', 'live', 'use', 'cached'] as const;

type Name = (typeof ORDER)[number];

let layers: Partial<Record<Name, Layer>> | undefined;

export function intercept(name: Name, layer: Layer): void {
	if (!layers) globalThis.fetch = ORDER.reduce(through, fetch);
	layers = { ...layers, [name]: layer };
}

function through(next: typeof fetch, name: Name): typeof fetch {
	return (input, init) => layers![name]?.(next, input, init) ?? next(input, init);
}
