import { parse, stringify } from 'devalue';
import { expect } from 'vitest';
import { freshKey } from './client.ts';

/** Asks `site` for a page of the `app` fixture, and picks out what tests look at. */
export async function visit(site, path, headers = {}, init = {}) {
	const response = await site.fetch(path, { headers: { accept: 'text/html', ...headers }, ...init });
	const body = await response.text();
	const inside = (tag) => new RegExp(`<${tag}>(.*?)</${tag}>`).exec(body.replaceAll(/<!--.*?-->/g, ''))?.[1];
	const { status } = response;
	return {
		status,
		body,
		headers: response.headers,
		cache: response.headers.get('x-edge-cache'),
		text: inside('p'),
		inside
	};
}

/** Resolves with the message of what `revalidate()` threw, or with ''. */
export async function revalidate(site, options) {
	const init = {
		method: 'POST',
		body: JSON.stringify(options),
		headers: { 'content-type': 'application/json' }
	};
	return (await site.fetch('/revalidate', init)).text();
}

/** A page that no other test uses, whose load gets `value`. */
export function pageWith(site, value) {
	const key = freshKey();
	site.lab.set(key, value);
	return {
		key,
		path: `/cached/${key}`,
		get: (rest = '', ...more) => visit(site, `/cached/${key}${rest}`, ...more)
	};
}

/** Asks until the fill has been stored. */
export async function stored(get, ...args) {
	await expect.poll(async () => (await get(...args)).cache).toMatch(/hit|stale/);
}

/** Calls a memo of the `app` fixture in an endpoint of `site`. `{ cents }` stands for the app's `Money`. */
export async function callMemo(site, name, ...args) {
	const body = stringify({ name, args }, { Money: (value) => value?.cents });
	const response = await site.fetch('/memo', {
		method: 'POST',
		body,
		headers: { 'content-type': 'application/json', cookie: 'user=ada' }
	});
	const { result, error } = parse(await response.text(), { Money: (cents) => ({ cents, isMoney: true }) });
	if (error) throw Object.assign(new Error(error.message), error);
	return result;
}
