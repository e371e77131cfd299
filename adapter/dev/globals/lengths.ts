// In workerd a stream may know its length, which R2 insists on and `content-length` is made from. Node's do not.

/** Where Miniflare's proxies keep the length of a stream that they give, and look for that of one they take. */
const LENGTH = Symbol.for('miniflare.kStreamLength');

export function lengthOf(body: unknown): number | undefined {
	if (typeof body === 'string' || body instanceof URLSearchParams) return Buffer.byteLength(String(body));
	if (body instanceof Blob) return body.size;
	if (body instanceof ArrayBuffer || ArrayBuffer.isView(body)) return body.byteLength;
	return body instanceof ReadableStream ? Reflect.get(body, LENGTH) : undefined;
}

export function setLength(stream: object | null, length: number | undefined): void {
	if (stream && length !== undefined)
		Object.defineProperty(stream, LENGTH, { value: length, writable: true, configurable: true });
}

/** For a message that has come over HTTP, where the header can be trusted. */
export function takeLengthFromHeader({ body, headers }: Request | Response): void {
	const stated = headers.get('content-length');
	if (stated) setLength(body, Number(stated));
}

/** workerd frames each message itself, whatever headers were copied from another. */
export function frame(headers: Headers, length: number | undefined): Headers {
	for (const name of ['connection', 'content-length', 'expect', 'keep-alive', 'transfer-encoding'])
		headers.delete(name);
	if (length !== undefined) headers.set('content-length', String(length));
	return headers;
}
