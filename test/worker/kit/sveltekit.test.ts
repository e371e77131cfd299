// What we rely on in SvelteKit beyond its documentation. When an upgrade fails here, start with the file named.

import { parse } from 'devalue';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { errorEvent, valueEvent } from '../../../protocol/events.ts';
import { deployForFile } from '../../support/deploy.ts';
import { fixture } from '../../support/fixtures.ts';
import { ask } from '../../support/viewer.ts';

const site = deployForFile();

test('protocol/events.ts: a live query is a stream of result events, or an error event', async () => {
	const text = async (query, argument) => (await ask(site, query, argument, { via: 'plain' })).text();
	expect(await text('countdown')).toBe(['[3]', '[2]', '[1]'].map(valueEvent).join(''));
	expect(await text('membersOnly', 'key')).toBe(errorEvent('{"status":401,"message":"Sign in"}'));
});

test('worker/kit/remote-wire.ts: a result is the field `_`, and an error has status 200 too', async () => {
	const { type, data } = await site.json(await site.remotePath('article', 'pinned', '/'));
	expect([type, parse(data)]).toEqual(['result', { _: '0 (first)' }]);

	site.lab.fail('gone', { status: 404 });
	const response = await site.fetch(await site.remotePath('article', 'gone', '/'));
	expect([response.status, (await response.json()).type]).toEqual([200, 'error']);
});

test('adapter/vite/server-bundle.ts: `$app/server` can be wrapped, so a returned watch() is seen', async () => {
	expect((await ask(site, 'watchBoard', 'key')).headers.has('x-edge-socket')).toBe(true);
});

test('adapter/build/inspect-thread.ts: the built app tells which prerender functions are dynamic', async () => {
	const code = readFileSync(join(await fixture('app'), '.svelte-kit/edge-build/manifest.js'), 'utf8');
	const { dynamicPrerenders } = JSON.parse(code.slice(code.indexOf('{'), -2));
	expect(dynamicPrerenders.map((id) => id.split('/')[1])).toEqual(['article', 'memoised', 'visitor']);
});
