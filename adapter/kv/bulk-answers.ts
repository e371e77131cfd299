// Loaded into wrangler's process, which prints "Success!" whatever keys KV's answer to a bulk write lists as
// unsuccessful. This prints each such answer. test/adapter/kv/upload.test.ts pins what it relies on.

import { subscribe } from 'node:diagnostics_channel';
import { brotliDecompressSync, unzipSync, zstdDecompressSync } from 'node:zlib';

/** What undici publishes. */
interface Message {
	request: { path: string };
	response: { statusCode: number; headers: Buffer[] | Record<string, string> };
	chunk: Buffer;
}

const DECODERS: Record<string, (body: Buffer) => Buffer> = {
	gzip: unzipSync,
	deflate: unzipSync,
	br: brotliDecompressSync,
	zstd: zstdDecompressSync
};

const answers = new WeakMap<object, { encoding: string; chunks: Buffer[] }>();

subscribe('undici:request:headers', (message) => {
	const { request, response } = message as Message;
	if (response.statusCode !== 200 || !/\/bulk(\?|$)/.test(request.path)) return;
	answers.set(request, { encoding: encodingIn(response.headers), chunks: [] });
});

subscribe('undici:request:bodyChunkReceived', (message) => {
	const { request, chunk } = message as Message;
	answers.get(request)?.chunks.push(Buffer.from(chunk));
});

subscribe('undici:request:trailers', (message) => {
	const answer = answers.get((message as Message).request);
	if (!answer) return;
	const body = Buffer.concat(answer.chunks);
	const { result } = JSON.parse(String(DECODERS[answer.encoding]?.(body) ?? body) || '{}');
	console.log(`unsuccessful_keys: ${JSON.stringify(result?.unsuccessful_keys ?? [])}`);
});

/** Over HTTP/1.1, the headers are a list of names and values in turn. */
function encodingIn(headers: Message['response']['headers']): string {
	const list = Array.isArray(headers) ? headers : Object.entries(headers).flat();
	const words = list.map((word) => String(word).toLowerCase());
	return words.find((_, n) => n % 2 === 1 && words[n - 1] === 'content-encoding') ?? 'identity';
}
