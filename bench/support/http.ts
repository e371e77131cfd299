// A lighter client than `fetch`, which would take much of the processor that the Worker needs.

import { stringify } from 'devalue';
import assert from 'node:assert/strict';
import { Agent, request } from 'node:http';

const agent = new Agent({ keepAlive: true, timeout: 2000 });

export function open(url, { body, headers, method = body ? 'POST' : 'GET', ...rest } = {}) {
	return new Promise((resolve, reject) =>
		request(url, { agent, method, headers, ...rest }, resolve)
			.on('error', reject)
			.end(body)
	);
}

/** Fails unless the answer is a 200 that holds `expected`. */
export async function ask(url, expected, init) {
	const response = await open(url, init);
	let text = '';
	for await (const chunk of response.setEncoding('utf8')) text += chunk;
	assert(
		response.statusCode === 200 && text.includes(expected),
		`${url} answered ${response.statusCode}: ${text.slice(0, 300)}`
	);
	return { text, headers: response.headers };
}

/** The requests that SvelteKit's client would make. */
export async function remoteOf({ url }) {
	const ids = JSON.parse((await ask(`${url}/ids`, '{')).text);
	const payload = (argument) => Buffer.from(stringify(argument)).toString('base64url');
	const address = (name) => `${url}/_app/remote/${ids[name]}`;

	return {
		query: (name, argument) => `${address(name)}?payload=${payload(argument)}`,
		prerender: (name, argument) => `${address(name)}/${payload(argument)}`,
		command: (name, argument, expected = '"result"') =>
			ask(address(name), expected, {
				body: JSON.stringify({ payload: payload(argument), refreshes: [] }),
				headers: { origin: url, 'content-type': 'application/json' }
			})
	};
}
