/** The module that plays a `cloudflare:*` module in Node. */
export function standIn(specifier: string): URL {
	return new URL(specifier === 'cloudflare:workers' ? './workers.js' : './others.js', import.meta.url);
}
