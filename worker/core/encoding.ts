// A response's `content-encoding` either asks the runtime to compress the body or, with
// `encodeBody: 'manual'`, says that the app has. Only the bytes tell which.

/** The encodings that the runtime applies. It sends a body with any other as it is. */
const FORMATS = new Map<string | null, 'gzip' | 'brotli'>([
	['gzip', 'gzip'],
	['br', 'brotli']
]);

export function mayBeEncoded(headers: Headers): boolean {
	return FORMATS.has(headers.get('content-encoding'));
}

/** The content of `body`, or nothing if the app has left compressing it to the runtime. */
export async function decompress(body: Uint8Array, headers: Headers): Promise<Uint8Array | undefined> {
	const format = FORMATS.get(headers.get('content-encoding'));
	if (!format) return undefined;
	const content = new Response(new Response(body).body!.pipeThrough(new DecompressionStream(format)));
	return content.bytes().catch(() => undefined);
}
