import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { deployForFile } from '../../support/deploy.ts';
import { fixture } from '../../support/fixtures.ts';

const site = deployForFile();
const assets = join(await fixture('app'), '.svelte-kit/edge/assets');

test('hashed files are immutable for a year', async () => {
	const [file] = readdirSync(join(assets, '_app/immutable/entry'));
	const response = await site.fetch(`/_app/immutable/entry/${file}`);
	expect(response.status).toBe(200);
	expect(response.headers.get('cache-control')).toBe('public, immutable, max-age=31536000');
});

test('version.json is never cached', async () => {
	const response = await site.fetch('/_app/version.json');
	expect(response.headers.get('cache-control')).toBe('no-cache, no-store');
	expect(await response.json()).toHaveProperty('version');
});

test('a missing hashed file is a 404 that is never cached', async () => {
	const response = await site.fetch('/_app/immutable/chunks/gone.js');
	expect(response.status).toBe(404);
	expect(response.headers.get('cache-control')).toBe('no-store');
});

test.each([
	['/robots.txt', 'text/plain', 'User-agent'],
	['/café menu.txt', 'text/plain', 'accents'],
	['/about', 'text/html', 'Since 1999'],
	['/about/__data.json', 'application/json', '1999'],
	['/feed', 'application/atom+xml', '<feed/>']
])('%s is a static asset of type %s', async (path, type, content) => {
	const response = await site.fetch(path);
	expect(response.headers.get('content-type')).toContain(type);
	expect(await response.text()).toContain(content);

	const again = await site.fetch(path, { headers: { 'if-none-match': response.headers.get('etag') } });
	expect(again.status).toBe(304);
});

test('a prerendered redirect is a real redirect', async () => {
	const response = await site.fetch('/moved');
	expect([response.status, response.headers.get('location')]).toEqual([301, '/about']);
});

test('a built prerender() result is a static asset', async () => {
	const response = await site.fetch(await site.remotePath('article', 'built', '/'));
	expect(response.headers.get('content-type')).toBe('application/json');
	expect(response.headers.has('x-edge-cache')).toBe(false);
	expect(await response.text()).toContain('from the build');
});

test.each(['/_headers', '/_redirects', '/.assetsignore', '/.edge-files.json'])(
	'%s is not served',
	async (path) => {
		expect((await site.fetch(path)).status).toBe(404);
	}
);

test('no server code is among the public assets', () => {
	const files = readdirSync(assets, { recursive: true, withFileTypes: true }).filter((entry) =>
		entry.isFile()
	);
	expect(files.length).toBeGreaterThan(10);
	for (const { parentPath, name } of files) {
		expect(readFileSync(join(parentPath, name), 'utf8')).not.toMatch(/Refused by the lab|secret detail/);
	}
});
