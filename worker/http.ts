export function isRead({ method }: Request): boolean {
	return method === 'GET' || method === 'HEAD';
}

export function isUpgrade({ method, headers }: Request): boolean {
	return method === 'GET' && headers.get('upgrade')?.toLowerCase() === 'websocket';
}

/** Whether the visitor already has the version that `headers` describe. */
export function isUnchanged(request: Request, headers: Headers): boolean {
	const held = request.headers.get('if-none-match');
	const etag = held && headers.get('etag');
	return !!etag && held.split(',').some((tag) => opaque(tag) === opaque(etag));
}

/** Cloudflare weakens a tag when it compresses. */
function opaque(tag: string): string {
	return tag.trim().replace(/^W\//, '');
}

/** A copy of `response` with one header set, since the original's may be immutable. */
export function withHeader(response: Response, name: string, value: string): Response {
	const copy = new Response(response.body, response);
	copy.headers.set(name, value);
	return copy;
}
