// Our one wrapper around `fetch`. Its layers keep their order, whichever of them loads first.

export type Layer = (next: typeof fetch, ...request: Parameters<typeof fetch>) => Promise<Response>;

type Name = 'cached' | 'live' | 'backend';

let layers: Partial<Record<Name, Layer>> | undefined;

export function intercept(name: Name, layer: Layer): void {
	// A live query that tries again passes through `backend` each time, and so gets fresh headers.
	if (!layers) globalThis.fetch = through('cached', through('live', through('backend', globalThis.fetch)));
	layers = { ...layers, [name]: layer };
}

function through(name: Name, next: typeof fetch): typeof fetch {
	return (input, init) => layers?.[name]?.(next, input, init) ?? next(input, init);
}
