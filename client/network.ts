// Our one wrapper around `fetch`. Its layers keep their order, whichever of them loads first.

export type Layer = (next: typeof fetch, ...request: Parameters<typeof fetch>) => Promise<Response>;

/** A live query that tries again passes through `backend` each time, and so gets fresh headers. */
let layers: { live?: Layer; backend?: Layer } | undefined;

export function intercept(name: 'live' | 'backend', layer: Layer): void {
	if (!layers) globalThis.fetch = through('live', through('backend', globalThis.fetch));
	layers = { ...layers, [name]: layer };
}

function through(name: 'live' | 'backend', next: typeof fetch): typeof fetch {
	return (input, init) => layers?.[name]?.(next, input, init) ?? next(input, init);
}
