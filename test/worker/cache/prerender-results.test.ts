import { parse } from 'devalue';
import { expect, test } from 'vitest';
import { freshKey } from '../../support/client.ts';
import { deployForFile, deployForTest } from '../../support/deploy.ts';
import { fixture } from '../../support/fixtures.ts';

const site = deployForFile();

async function call(name, key, { on = site, search = '', ...init } = {}) {
	const response = await on.fetch((await on.remotePath(name, key, '/')) + search, init);
	const body = await response.json();
	return {
		cache: response.headers.get('x-edge-cache'),
		value: body.data && parse(body.data)._,
		body,
		response
	};
}

/** A visitor has the answer before it is stored. */
function stored(name, key, options) {
	return expect.poll(async () => (await call(name, key, options)).cache).toBe('hit');
}

test('a result is computed once, for browsers and for server rendering', async () => {
	const key = freshKey();
	site.lab.set(key, 'original');
	expect(await call('article', key)).toMatchObject({ cache: 'miss', value: 'original (first)' });

	site.lab.set(key, 'changed');
	await stored('article', key);
	expect((await call('article', key, { search: '?anything=else' })).value).toBe('original (first)');
	expect(await site.text(`/remote?call=article:${key}`)).toContain('original (first)');
	expect(site.lab.reads(key)).toBe(1);
});

test('a result that server rendering computed serves browsers', async () => {
	const key = freshKey();
	await site.text(`/remote?call=article:${key}`);
	await stored('article', key);
	expect(site.lab.reads(key)).toBe(1);
});

test('simultaneous misses share one fill, also when the first visitor leaves', async () => {
	const key = freshKey();
	const release = site.lab.hold(key);
	const first = new AbortController();
	const left = call('article', key, { signal: first.signal }).catch((error) => error.name);
	await expect.poll(() => site.lab.reads(key)).toBe(1);

	const others = Array.from({ length: 49 }, () => call('article', key));
	first.abort();
	expect(await left).toBe('AbortError');
	await site.text('/api');
	release();

	expect(new Set((await Promise.all(others)).map(({ value }) => value))).toEqual(new Set(['0 (first)']));
	expect(site.lab.reads(key)).toBe(1);
});

const ANONYMOUS = JSON.stringify({ user: null, headers: ['accept'], cf: null, address: null });
const SIGNED_IN = { cookie: 'user=ada', authorization: 'Bearer secret', 'if-none-match': '"x"' };

test("a signed-in visitor's call is filled anonymously", async () => {
	expect((await call('visitor', freshKey(), { headers: SIGNED_IN })).value).toBe(ANONYMOUS);
});

test("a signed-in visitor's page is filled anonymously", async () => {
	const key = freshKey();
	await site.text(`/remote?call=visitor:${key}`, { headers: SIGNED_IN });
	expect((await call('visitor', key)).value).toBe(ANONYMOUS);
});

test("when the anonymous request is refused, the visitor's own runs and is not stored", async () => {
	const key = `members-${freshKey()}`;
	site.lab.fail(key, { status: 401 });

	const own = await call('visitor', key, { headers: SIGNED_IN });
	expect(own.cache).toBe('bypass');
	expect(own.value).toContain('"user":"ada"');
	expect(own.response.headers.get('cache-control')).toBe('private, no-store');
	expect(await site.text(`/remote?call=visitor:${key}`, { headers: SIGNED_IN })).toContain('"user":"ada"');

	expect((await call('visitor', key)).body.error.status).toBe(401);
	expect(site.logs.filter((line) => line.includes('/visitor was not cached'))).toHaveLength(1);
});

test.each([
	['an error()', { status: 404 }],
	['a throw', { crash: 'down' }],
	['a redirect', { value: 'moved' }]
])('%s is not stored', async (_, fault) => {
	const key = freshKey();
	site.lab.fail(key, fault);
	expect((await call('article', key)).cache).toBe('bypass');

	site.lab.set(key, 'mended');
	expect((await call('article', key)).value).toBe('mended (first)');
});

test('an answer that sets a cookie is not stored', async () => {
	const key = freshKey();
	const patch = (setsCookie) =>
		site.fetch('/api', {
			method: 'PATCH',
			body: JSON.stringify({ setsCookie }),
			headers: { origin: site.url }
		});

	await patch(true);
	expect((await call('article', key)).cache).toBe('bypass');
	await patch(false);
	expect((await call('article', key)).cache).toBe('miss');
});

test('a result outlives the isolate, and is never seen by the next deployment', async () => {
	const on = await deployForTest();
	await stored('article', 'post', { on });

	await on.restart();
	expect(await call('article', 'post', { on })).toMatchObject({ cache: 'hit', value: '0 (first)' });

	await on.redeploy(await fixture('nextApp'));
	expect(await call('article', 'post', { on })).toMatchObject({ cache: 'miss', value: '0 (second)' });
});
