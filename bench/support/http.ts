// A lighter client than `fetch`, which would take much of the processor that the Worker needs.

import assert from 'node:assert/strict';
import {
	Agent,
	request,
	type IncomingHttpHeaders,
	type IncomingMessage,
	type RequestOptions
} from 'node:http';

type Init = RequestOptions & { body?: string };

export interface TextResponse {
	text: string;
	headers: IncomingHttpHeaders;
}

const agent = new Agent({ keepAlive: true, timeout: 2000 });

export function fetchStream(
	url: string,
	{ body, headers, method = body ? 'POST' : 'GET', ...rest }: Init = {}
): Promise<IncomingMessage> {
	return new Promise((resolve, reject) =>
		request(url, { agent, method, headers, ...rest }, resolve)
			.on('error', reject)
			.end(body)
	);
}

/** Fails unless the answer is a 200 that holds `expected`. */
export async function fetchExpecting(url: string, expected: string, init?: Init): Promise<TextResponse> {
	const response = await fetchStream(url, init);
	let text = '';
	for await (const chunk of response.setEncoding('utf8')) text += chunk;
	assert(
		response.statusCode === 200 && text.includes(expected),
		`${url} answered ${response.statusCode}: ${text.slice(0, 300)}`
	);
	return { text, headers: response.headers };
}
