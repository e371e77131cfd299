/** The file beside this one that plays a `cloudflare:*` module in Node. */
export function standIn(specifier: string): string {
	return specifier === 'cloudflare:workers' ? 'workers-when-ready.js' : 'small-modules.js';
}
