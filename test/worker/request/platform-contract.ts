// What bindings, bodies and `fetch` do in workerd, and so must do under `vite dev`.

import { describe, expect, test } from 'vitest';

const RPC = 'idFromName prepare getWithMetadata sendBatch head fetch';
const IMMUTABLE = expect.stringContaining("Can't modify immutable headers");

/** `site` serves the `own` fixture, whose checks are in `src/lib/server/contract`. */
export function platformContract(site, upstream) {
	const pathOf = (name, argument = '') =>
		`/contract/${name}?${new URLSearchParams({ with: argument, upstream: upstream.url })}`;
	const check = (name, argument, init) => site.json(pathOf(name, argument), init);
	const upload = (name, argument, body = 'héllo') =>
		check(name, argument, { method: 'PUT', body, duplex: 'half', headers: { origin: site.url } });

	describe('bindings', () => {
		test('each says what it is', async () => {
			expect(await check('kinds')).toEqual({
				ASSETS: `Fetcher ${RPC}`,
				BUCKET: 'R2Bucket head',
				CHAT: 'DurableObjectNamespace idFromName',
				CLOCK: `Fetcher ${RPC}`,
				DB: 'D1Database prepare',
				JOBS: 'WorkerQueue sendBatch',
				NOTES: 'KvNamespace getWithMetadata'
			});
			expect(await check('stub')).toEqual([`DurableObject ${RPC}`, 'named', true]);
			expect(await check('reflection')).toEqual(['ASSETS', 'CLOCK']);
		});

		test('a wrapper can replace a method', async () => {
			expect(await check('patched')).toEqual([['SELECT 1 AS one'], [{ one: 1 }]]);
		});

		test('RPC gives promises, which can be pipelined', async () => {
			expect(await check('rpc')).toEqual({
				chained: 'UTC',
				called: true,
				pipelined: 12,
				missing: expect.stringContaining('does not implement'),
				page: [true, 'noon']
			});
		});

		test('an entrypoint can wait for a live value', async () => {
			expect(await check('rpcToApp')).toBe(1);
		});

		test("the headers of a binding's response can be changed only on a copy", async () => {
			expect(await check('answerHeaders')).toEqual([IMMUTABLE, 'edited', IMMUTABLE, 'edited']);
		});
	});

	describe('bodies', () => {
		test.each([
			['request'],
			['cloned request'],
			['request after a clone'],
			['copied request'],
			['moved request'],
			['teed request'],
			['blob'],
			['response'],
			['cloned response'],
			['JSON', '"éll"'],
			['fetched'],
			['FixedLengthStream'],
			['R2 object'],
			['cached response'],
			['asset', 'a static file\n']
		])('R2 takes a stream of known length: %s', async (source, content = 'héllo') => {
			expect(await upload('put', source)).toBe(content);
		});

		test("R2 takes the stream of a form's file", async () => {
			const form = new FormData();
			form.set('file', new File(['héllo'], 'a.txt'));
			expect(await upload('put', 'file', form)).toBe('héllo');
		});

		test('R2 refuses a stream of unknown length', async () => {
			expect(await upload('put', 'unsized')).toEqual({ threw: expect.stringContaining('known length') });
		});

		test.each([
			['putInParts', 6],
			['putInObject', 6],
			['putInKv', 'héllo']
		])("a request's body can be passed on: %s", async (name, expected) => {
			expect(await upload(name)).toBe(expected);
		});

		test.each(['download', 'misstated'])('a response has the length of its body: %s', async (name) => {
			const response = await site.fetch(pathOf(name), { headers: { 'accept-encoding': 'identity' } });
			expect([response.headers.get('content-length'), await response.text()]).toEqual(['6', 'héllo']);
		});
	});

	describe('fetch', () => {
		test.each(['identity', 'gzip', 'br', 'deflate'])(
			'a response in %s can be passed on',
			async (encoding) => {
				for (const name of ['returned', 'copied'])
					expect(await site.text(pathOf(name, `${upstream.url}/${encoding}`))).toBe('héllo');
			}
		);

		test.each(['identity', 'gzip', 'br'])('a response in %s can be rewritten', async (encoding) => {
			expect(await site.text(pathOf('rewritten', `${upstream.url}/${encoding}`))).toBe('héllo, and more');
		});

		// For a Worker, Miniflare's cache gives a gzipped response back compressed twice.
		test.each(['identity', 'br'])('a response in %s can be cached', async (encoding) => {
			expect(await site.text(pathOf('cached', `${upstream.url}/${encoding}`))).toBe('héllo');
		});

		test.each(['leftToRuntime', 'compressed'])('a body is compressed once: %s', async (name) => {
			const response = await site.fetch(pathOf(name));
			expect([response.headers.get('content-encoding'), await response.text()]).toEqual(['gzip', 'héllo']);
			expect(await check('inRequest', site.url + pathOf(name))).toBe('héllo');
		});

		test.each([
			['forwarded', ['6', 'héllo']],
			['streamed', ['6', 'héllo']],
			['wrapped', ['6', 'héllo']],
			['replaced', ['12', 'another body']]
		])('a request goes out with the length of its body: %s', async (name, expected) => {
			expect(await upload(name, `${upstream.url}/echo`)).toEqual(expected);
		});

		test("a redirect is followed, except for the visitor's own request", async () => {
			const url = `${upstream.url}/moved`;
			expect(await site.text(pathOf('returned', url))).toBe('héllo');
			expect((await site.fetch(pathOf('forwarded', url))).status).toBe(302);
		});

		test('a chunked request can be forwarded', async () => {
			const body = new Blob(['héllo']).stream().pipeThrough(new TransformStream());
			expect(await upload('forwarded', `${upstream.url}/echo`, body)).toEqual([null, 'héllo']);
		});
	});

	describe("a request's headers", () => {
		test('a hook can set one, which copies of the request have too', async () => {
			expect(await check('hooked')).toEqual(['yes', 'yes', 'string']);
			expect(await upload('hooked')).toEqual(['yes', 'yes', 'string']);
		});

		test("the user's `fetch` can set one, and the app gets that very request", async () => {
			expect(await check('marked')).toBe('set by the Worker');
		});
	});

	describe("a fetch of the app's own URL", () => {
		const signedIn = { headers: { cookie: 'user=ada' } };
		const dataUrl = (key) => `${site.url}/contract-data?key=${key}`;
		const data = (value) => JSON.stringify({ direct: value, remembered: value, cookie: null, hooked: 'yes' });

		test.each(['inRequest', 'inMemo', 'inLoader', 'inMemoInLoader'])(
			"is answered in process, without the user's `fetch` or the visitor's cookies: %s",
			async (name) => {
				await upload('writeNote', name, 'first');
				expect(await check(name, dataUrl(name), signedIn)).toBe(data('first'));
				expect(await check(name, `${site.url}/file.txt`)).toBe('a static file\n');
				expect(await check(name, `${site.url}/mine`)).toBe(404);
			}
		);

		test("is answered in the effect of a room's timer", async () => {
			await check('inEffect', dataUrl('unset'), signedIn);
			await expect.poll(() => check('readNote', `errand ${dataUrl('unset')}`)).toBe(data(null));
		});

		test('never gives a loader a cached page or a memo', async () => {
			await upload('writeNote', 'changing', 'first');
			expect(await check('inRequest', dataUrl('changing'))).toBe(data('first'));
			await upload('writeNote', 'changing', 'second');
			for (const name of ['inLoader', 'inMemoInLoader'])
				expect(await check(name, dataUrl('changing'))).toBe(data('second'));
		});

		test('gives a memo the tags of what it fetched', async () => {
			await upload('writeNote', 'tagged', 'first');
			expect(await check('inMemo', dataUrl('tagged'))).toBe(data('first'));
			await upload('writeNote', 'tagged', 'second');
			await check('invalidate', 'tagged');
			expect(await check('inMemo', dataUrl('tagged'))).toBe(data('second'));
		});

		test('ends a loop through a memo', async () => {
			expect(await site.text(pathOf('loop'))).toContain('508');
		});
	});
}
