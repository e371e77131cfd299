// What the caches in front of the Worker may store. `nextApp` has Workers Cache on, and a `fetch` of its own.

import { describe, expect, test } from 'vitest';
import { freshKey } from '../../support/client.ts';
import { deployForFile } from '../../support/deploy.ts';

const site = deployForFile('nextApp');

const OPEN = {
	'cache-control': 'public, max-age=600',
	'cdn-cache-control': 'max-age=600',
	'cloudflare-cdn-cache-control': 'max-age=600',
	'surrogate-control': 'max-age=600'
};
const PRIVATE = { 'cache-control': 'private, no-store' };
const DRAFT = `__prerender_bypass=${encodeURIComponent('a token of thirty-two characters')}`;

/** Request headers that make the hook, or the user's `fetch`, set `headers` on the answer. */
const SETTERS = {
	hook: (headers, cookie = '') => ({
		cookie: `${cookie}; headers=${encodeURIComponent(new URLSearchParams(headers))}`
	}),
	wrapper: (headers, cookie = '') => ({ cookie, 'x-wrapper-sets': String(new URLSearchParams(headers)) })
};

async function policyOf(path, headers) {
	const response = await site.fetch(path, { headers });
	await response.body.cancel();
	expect(response.status).toBe(200);
	return Object.fromEntries([...response.headers].filter(([name]) => name in OPEN));
}

describe.each(Object.entries(SETTERS))('whatever the %s sets, no cache may store', (_, set) => {
	test('a draft', async () => {
		expect(await policyOf(`/cached/${freshKey()}`, set(OPEN, DRAFT))).toEqual(PRIVATE);
	});

	test.each(['v1 socket', 'v1'])('a live query (%s)', async (offer) => {
		const headers = { ...set(OPEN), accept: 'text/event-stream', 'x-edge-live': offer };
		expect(await policyOf(await site.remotePath('watchBoard', freshKey()), headers)).toEqual(PRIVATE);
	});

	test("a query, or a page's data", async () => {
		const outranking = Object.entries(OPEN).slice(1);
		for (const path of [await site.remotePath('read', 'a'), '/rendered/__data.json'])
			expect(await policyOf(path, set(outranking))).toEqual(PRIVATE);
	});

	test("an answer with another origin's CORS headers", async () => {
		expect(await policyOf('/rendered', { ...set(OPEN), origin: 'http://www.shop.test' })).toEqual(PRIVATE);
	});
});

describe.each([
	['a page', '/rendered', SETTERS.hook],
	["an answer of the user's own fetch", '/mine', SETTERS.wrapper]
])('%s', (_, path, set) => {
	test.each([{}, { 'cache-control': 'no-transform' }])('with no policy is private: %o', async (headers) => {
		expect(await policyOf(path, set(headers))).toEqual(PRIVATE);
	});

	test.each([{ 'cache-control': 'max-age=60' }, { 'cdn-cache-control': 'max-age=60' }])(
		'keeps the policy %o',
		async (headers) => {
			expect(await policyOf(path, set(headers))).toEqual(headers);
		}
	);
});
