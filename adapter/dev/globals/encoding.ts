// In workerd `content-encoding` asks for a body to be compressed as it leaves, unless `encodeBody` is
// 'manual'. That is why a fetched response, whose body has been decoded, can be passed on with its headers.

import { Duplex, type Transform } from 'node:stream';
import { constants, createBrotliCompress, createGzip } from 'node:zlib';
import { frame, lengthOf } from './lengths.ts';

/** The encodings that workerd applies and undoes. Each chunk is flushed, so that a stream is not held back. */
export const ENCODERS: Map<string | null, () => Transform> = new Map([
	['gzip', (): Transform => createGzip({ flush: constants.Z_SYNC_FLUSH })],
	[
		'br',
		(): Transform =>
			createBrotliCompress({
				flush: constants.BROTLI_OPERATION_FLUSH,
				params: { [constants.BROTLI_PARAM_QUALITY]: 4 }
			})
	]
]);

/** The responses that have `encodeBody: 'manual'`. */
export const encodedByApp = new WeakSet<object>();

/** The body and headers that workerd would send. `accepted` is the client's `accept-encoding`. */
export function onTheWire(
	response: Response,
	accepted: string | null
): { body: ReadableStream | null; headers: Headers } {
	const { body } = response;
	const headers = new Headers([...response.headers]);
	// The answer to a HEAD has the length of a body that it lacks.
	if (!body) return { body, headers };

	const encoding = headers.get('content-encoding');
	const encoder = encodedByApp.has(response) ? undefined : ENCODERS.get(encoding);
	if (encoder && accepted?.includes(encoding!))
		return { body: body.pipeThrough(Duplex.toWeb(encoder()) as never), headers: frame(headers, undefined) };

	if (encoder) headers.delete('content-encoding');
	return { body, headers: frame(headers, lengthOf(body)) };
}
