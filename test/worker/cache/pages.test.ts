// `config.isr`, by the rules that hold for every shared cache.

import { describe, expect, test } from 'vitest';
import { deployForFile } from '../../support/deploy.ts';
import { pageWith, stored, visit } from '../../support/pages.ts';

const site = deployForFile();
const ADA = { cookie: 'user=ada' };
const TOKEN = 'a token of thirty-two characters';

describe('an entry is filled by an anonymous request', () => {
	test('a signed-in first visitor gets, and leaves behind, the anonymous page', async () => {
		const { key, get } = pageWith(site, 'news');
		const first = await get('?secret=1', { ...ADA, authorization: 'Bearer ada', 'if-none-match': '"x"' });
		expect(first).toMatchObject({ cache: 'miss', text: 'news for nobody' });
		expect([first.inside('pre'), first.inside('address')]).toEqual(['accept', new URL(site.url).host]);
		expect((await get('/__data.json', ADA)).body).not.toContain('ada');

		await stored(get);
		expect(site.lab.reads(key)).toBe(2);
	});

	test('hooks do not run on a hit, which answers HEAD and a matching ETag too', async () => {
		const { get } = pageWith(site, 'news');
		await stored(get);
		site.lab.set('banned mallory', true);
		const { headers, ...hit } = await get('', { cookie: 'user=mallory' });

		expect(hit).toMatchObject({ status: 200, cache: 'hit' });
		expect(await get('', {}, { method: 'HEAD' })).toMatchObject({ status: 200, cache: 'hit', body: '' });
		expect((await get('', { 'if-none-match': headers.get('etag') })).status).toBe(304);
	});

	test("a POST is the visitor's own, and changes no entry", async () => {
		const { get } = pageWith(site, 'news');
		await stored(get);
		const posted = await get(
			'',
			{ ...ADA, origin: site.url },
			{ method: 'POST', body: new URLSearchParams() }
		);

		expect([posted.cache, posted.inside('output')]).toEqual([null, 'posted by ada']);
		expect((await get()).inside('output')).toBeUndefined();
	});

	test('`isr: false` opts a child out', async () => {
		expect(await pageWith(site, 'news').get('/fresh', ADA)).toMatchObject({
			cache: null,
			text: 'news for ada'
		});
	});

	test('the bypass token shows a draft to its holder alone, or renews the page', async () => {
		const { key, get } = pageWith(site, 'published');
		await stored(get);
		site.lab.set(key, 'draft');

		const draft = await get('', { cookie: `user=ada; __prerender_bypass=${encodeURIComponent(TOKEN)}` });
		expect([draft.cache, draft.text, draft.headers.get('cache-control')]).toEqual([
			'bypass',
			'draft for ada',
			'private, no-store'
		]);
		expect(
			(await get('', { cookie: '__prerender_bypass=guess', 'x-prerender-revalidate': 'guess' })).text
		).toBe('published for nobody');

		expect(await get('', { 'x-prerender-revalidate': TOKEN })).toMatchObject({
			cache: 'miss',
			text: 'draft for nobody'
		});
		await expect.poll(async () => (await get()).text).toBe('draft for nobody');
	});

	const FORMS = ['', '/__data.json', '/__data.json?x-sveltekit-invalidated=011'];

	test.each(FORMS)(
		'a renewal of %j covers the page and all of its data, unless it fails',
		async (renewed) => {
			const { key, get } = pageWith(site, 'published');
			for (const rest of [...FORMS, '?page=2']) await stored(get, rest);

			site.lab.fail(key, { crash: 'The database is down.' });
			await get(renewed, { 'x-prerender-revalidate': TOKEN });
			for (const rest of FORMS) expect((await get(rest)).body).toContain('published');

			site.lab.set(key, 'revised');
			await get(renewed, { 'x-prerender-revalidate': TOKEN });
			for (const rest of FORMS) expect((await get(rest)).body).toContain('revised');
			expect((await get('?page=2')).cache).toBe('hit');
		}
	);
});

describe('only success is stored', () => {
	async function expectBypass(get, rest, headers) {
		for (const _ of [1, 2]) expect((await get(rest, headers)).cache).toBe('bypass');
		return get(rest, headers);
	}

	test.each(['', '/__data.json'])(
		"a redirect for strangers is not, and the visitor's own request runs (%s)",
		async (rest) => {
			const { get } = pageWith(site, 'members');
			expect((await expectBypass(get, rest, ADA)).body).toContain('ada');
			expect((await get(rest)).body).not.toContain('ada');
		}
	);

	test.each(['/__data.json', '/remote'])('a 401 inside a 200 is not (%s)', async (rest) => {
		const { key, get } = pageWith(site);
		site.lab.fail(key, { status: 401 });
		expect((await expectBypass(get, rest)).status).toBe(200);
		expect((await get(rest, { accept: '*/*' })).cache).toBe('bypass');

		site.lab.set(key, 'open');
		await stored(get, rest);
	});

	test.each(['', '/__data.json'])(
		'a rejected streamed promise is not, and a fulfilled one is (%s)',
		async (rest) => {
			const { key, get } = pageWith(site, 'streamed');
			site.lab.fail(`${key} later`, { status: 503 });
			expect((await expectBypass(get, rest)).status).toBe(200);

			site.lab.set(`${key} later`, 'arrived');
			await stored(get, rest);
			expect((await get(rest)).body).toContain('arrived');
		}
	);

	test('an answer that sets a cookie is not, and the reason is logged once', async () => {
		const { get } = pageWith(site, 'cookie');
		const cookies = [await expectBypass(get), await get()].map(({ headers }) => headers.get('set-cookie'));
		expect(new Set(cookies).size).toBe(2);
		await expect
			.poll(() => site.logs.filter((line) => line.includes('because the answer sets a cookie')))
			.toHaveLength(1);
	});

	test('a page with a nonce is not', async () => {
		expect((await expectBypass(pageWith(site, 'nonce').get)).body).toContain('nonce="random"');
	});
});

describe('the key holds all that shapes the answer', () => {
	test('listed query parameters, in any order, and no others', async () => {
		const { key, get } = pageWith(site, 'news');
		for (const query of ['?page=2&utm=a', '?utm=b&page=2'])
			expect((await get(query)).inside('address')).toMatch(/\?page=2$/);
		expect((await get('?page=3')).inside('address')).toMatch(/\?page=3$/);
		expect(site.lab.reads(key)).toBe(2);
	});

	test('the host', async () => {
		const { path } = pageWith(site, 'news');
		for (const host of ['a.example', 'b.example', 'a.example']) {
			const other = { fetch: (_, init) => site.runtime().dispatchFetch(`https://${host}${path}`, init) };
			expect((await visit(other, path)).inside('address')).toBe(host);
		}
	});

	test('the page or the endpoint of one route', async () => {
		const { get } = pageWith(site, 'news');
		await stored(get, '/both');
		await stored(get, '/both', { accept: 'application/json' });

		expect((await get('/both')).text).toBe('news for nobody');
		expect((await get('/both', { accept: '*/*' })).body).toBe('{"endpoint":"news"}');
		expect((await get('/both', { accept: 'text/html;q=0.1, */*' })).cache).toBe('bypass');
	});

	test('which loads SvelteKit asks for', async () => {
		const { get } = pageWith(site, 'news');
		expect((await get('/__data.json?x-sveltekit-invalidated=010')).body).not.toContain('news');
		expect((await get('/__data.json?x-sveltekit-invalidated=011')).body).toContain('news');
	});

	test('the route is the one that reroute picks', async () => {
		const { key } = pageWith(site, 'news');
		await stored(() => visit(site, `/story/${key}`));
		await stored(() => visit(site, `/looked-up/${key}`));
		expect(await visit(site, `/story/${key}?live`, ADA)).toMatchObject({ cache: null, text: 'news for ada' });
		expect((await visit(site, `/story/${key}?brief`)).cache).toBe('bypass');
	});

	test('an endpoint keeps its bytes and its type', async () => {
		const { path, get } = pageWith(site);
		await stored(get, '/file');
		const response = await site.fetch(`${path}/file`);
		expect([response.headers.get('content-type'), ...(await response.bytes())]).toEqual([
			'image/x-test',
			0,
			255,
			128
		]);
	});
});

describe('a compressed answer arrives whole', () => {
	test.each(['gzip/app', 'gzip/runtime', 'br/app', 'br/runtime', 'deflate/app'])(
		'an endpoint: %s',
		async (how) => {
			const get = () => visit(site, `/encoded/${how}`, { 'accept-encoding': 'gzip, br, deflate' });
			expect(await get()).toMatchObject({ cache: 'miss', body: 'the content' });
			await stored(get);
			expect((await get()).body).toBe('the content');
		}
	);

	test('a page that a hook has compressed', async () => {
		const get = () => visit(site, '/cached/gzipped');
		await stored(get);
		expect((await get()).text).toBe('0 for nobody');
	});

	test.each(['app', 'runtime'])("in a fetch of the app's own origin, when the %s compresses", async (by) => {
		await stored(() => visit(site, `/encoded/gzip/${by}`));
		expect(await site.text(`/own?global&path=/encoded/gzip/${by}`)).toBe('the content');
	});
});

describe('one fill at a time', () => {
	test('49 visitors share the fill of a first one who leaves', async () => {
		const { key, get } = pageWith(site, 'news');
		const release = site.lab.hold(key);
		const leaver = new AbortController();
		const first = get('', {}, { signal: leaver.signal }).catch(() => 'left');
		await expect.poll(() => site.lab.reads(key)).toBe(1);

		const others = Array.from({ length: 49 }, () => get());
		leaver.abort();
		expect(await first).toBe('left');
		release();
		expect(new Set((await Promise.all(others)).map(({ text }) => text))).toEqual(
			new Set(['news for nobody'])
		);
		expect(site.lab.reads(key)).toBe(1);
	});

	test('an expired page is served while it is renewed, and stays when the renewal fails', async () => {
		const { key, get } = pageWith(site, 'old');
		await stored(get, '/brief');

		site.lab.fail(key, { crash: 'The database is down.' });
		const reads = site.lab.reads(key);
		while (site.lab.reads(key) < reads + 3)
			expect(await get('/brief')).toMatchObject({ cache: 'stale', text: 'old for nobody' });

		site.lab.set(key, 'new');
		await expect.poll(() => get('/brief')).toMatchObject({ cache: 'stale', text: 'new for nobody' });
	});

	test('an expired page goes once the app says that it is gone', async () => {
		const { key, get } = pageWith(site, 'old');
		await stored(get, '/brief');
		site.lab.fail(key, { status: 404 });
		await expect.poll(async () => (await get('/brief')).status).toBe(404);
	});
});
