// Our one wrapper around `fetch`. Its layers keep their order, whichever of them loads first.

export type Layer = (next: typeof fetch, ...request: Parameters<typeof fetch>) => Promise<Response>;

// Innermost first. A live query that tries again passes through the first each time, and so gets fresh headers.
export const BACKEND_LAYER = 0;
export const OPTIMISTIC_LAYER = 1;
export const TRANSPORT_LAYER = 2;
export const USE_LAYER = 3;
export const CACHED_LAYER = 4;

const layers: Layer[] = [];

export function intercept(depth: number, layer: Layer): void {
	if (layers.length === 0) {
		const network = fetch;
		globalThis.fetch = (...request) =>
			layers.reduce<typeof fetch>(
				(next, outer) =>
					(...inner) =>
						outer(next, ...inner),
				network
			)(...request);
	}
	layers[depth] = layer;
}
