export function isRead({ method }: Request): boolean {
	return method === 'GET' || method === 'HEAD';
}

export function isUpgrade(request: Request): boolean {
	return request.headers.get('upgrade')?.toLowerCase() === 'websocket' && request.method === 'GET';
}

/** Whether the visitor already has the version with this tag. */
export function isUnchanged(request: Request, etag: string | null | undefined): boolean {
	const held = etag && request.headers.get('if-none-match');
	return !!held && held.split(',').some((tag) => opaque(tag) === opaque(etag));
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
