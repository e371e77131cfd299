// What a shared cache may hold: the whole, successful answer to a request that names nobody.

import { EVENT_STREAM } from '../../protocol/events.ts';
import { decompress, mayBeEncoded } from '../core/encoding.ts';
import { hrefOf, type RequestUrl } from '../core/request-url.ts';
import { outsideRequest, scope } from '../core/scope.ts';
import { isDeliberate, type Refusal } from '../kit/refusal.ts';
import { render } from '../kit/server.ts';
import type { Context } from './context.ts';
import type { Answer } from './fill.ts';
import { MAX_ENTRY_BYTES } from './tuning.ts';

/** Judges the whole body of a 200, and returns the text to store. */
export type Judge = (body: string) => string | Refusal;

export interface Source {
	/** Holds only the query parameters that are part of the key. */
	url: RequestUrl;
	accept: string;
	/** None for an endpoint, whose status says it all and whose body may not be text. */
	judge: Judge | undefined;
}

export async function answerAnonymously(
	{ url, accept, judge }: Source,
	caching: Context
): Promise<Answer | Refusal> {
	const response = await renderAnonymously(
		new Request(hrefOf(url), { headers: { accept } }),
		url.origin,
		caching
	);
	const refusal = unsharable(response);
	if (refusal) {
		void response.body?.cancel();
		return refusal;
	}

	const bytes = await readAll(response);
	if (!bytes) return lasting(`the answer is larger than ${MAX_ENTRY_BYTES / 2 ** 20} MiB`);
	const headers = Object.fromEntries(response.headers);
	delete headers['content-length'];
	const content = await decompress(bytes, response.headers);
	if (!judge) return { headers, body: bytes, isEncoded: content !== undefined };

	const isReadable =
		mayBeEncoded(response.headers) || (headers['content-encoding'] ?? 'identity') === 'identity';
	if (!isReadable) return lasting('the answer has a content-encoding other than gzip and br');
	const verdict = judge(new TextDecoder().decode(content ?? bytes));
	return typeof verdict === 'string' ? { headers, body: new TextEncoder().encode(verdict) } : verdict;
}

/** Like a request at build time: no cookies, credentials, conditions, address or `cf`. */
function renderAnonymously(request: Request, origin: string, caching: Context): Promise<Response> {
	const depth = scope.getStore()?.depth ?? 0;

	return outsideRequest(() =>
		scope.run({ request, origin, startedAt: Date.now(), depth, caching }, () =>
			render(request, () => {
				throw new Error('A cached answer is shared by all visitors, so it has no client address.');
			})
		)
	);
}

function unsharable({ status, headers }: Response): Refusal | undefined {
	if (status !== 200) {
		return { refused: `the anonymous request got status ${status}`, isDeliberate: isDeliberate(status) };
	}
	if (headers.has('set-cookie')) return lasting('the answer sets a cookie');
	if (headers.get('content-type')?.startsWith(EVENT_STREAM)) return lasting('the answer is an event stream');

	const policies = ['content-security-policy', 'content-security-policy-report-only'];
	const hasNonce = policies.some((name) => headers.get(name)?.includes("'nonce-"));
	return hasNonce ? lasting('the answer has a CSP nonce') : undefined;
}

function lasting(refused: string): Refusal {
	return { refused, isDeliberate: true };
}

async function readAll({ body }: Response): Promise<Uint8Array | undefined> {
	const chunks: Uint8Array[] = [];
	let size = 0;
	for await (const chunk of body ?? []) {
		if ((size += chunk.byteLength) > MAX_ENTRY_BYTES) return undefined;
		chunks.push(chunk);
	}
	return new Uint8Array(await new Blob(chunks).arrayBuffer());
}
