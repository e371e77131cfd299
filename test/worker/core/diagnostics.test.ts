// What a deployed app hears on `node:diagnostics_channel`.

import { join } from 'node:path';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { freshKey } from '../../support/client.ts';
import { deployForFile } from '../../support/deploy.ts';
import { callMemo, pageWith, revalidate, stored } from '../../support/pages.ts';
import { textOfAll } from '../../support/small-apps.ts';
import { leaveAll, view } from '../../support/viewer.ts';

const site = deployForFile();
const events = () => site.json('/diagnostics');
const milliseconds = expect.any(Number);

beforeEach(events);
afterEach(leaveAll);

test('loads, subscriptions, actions and effects', async () => {
	const key = freshKey();
	await view(site, 'watchAs', ['board', key], { cookie: 'user=ada' });
	await site
		.handle('counter', key)
		.refuse()
		.catch(() => {});
	await site.handle('auction', key).mail('hello');
	await expect.poll(() => site.stored('auction', key)).toMatchObject({ keys: ['room'] });

	expect(await events()).toEqual([
		{ type: 'load', kind: 'shared', name: 'board', key, milliseconds },
		{ type: 'subscribe', kind: 'shared', name: 'board', key, viewer: 'ada' },
		{
			type: 'action',
			kind: 'room',
			name: 'counter',
			key,
			action: 'refuse',
			milliseconds,
			error: '409: Closed'
		},
		{ type: 'load', kind: 'room', name: 'auction', key, milliseconds },
		{ type: 'action', kind: 'room', name: 'auction', key, action: 'mail', milliseconds },
		{ type: 'effect', kind: 'room', name: 'auction', key, action: 'mail', milliseconds }
	]);
});

test('hits, misses and bypasses, with their reasons', async () => {
	const [page, uncachable] = [pageWith(site, 'text'), pageWith(site, 'cookie')];
	await stored(page.get);
	expect((await events()).at(-1)).toEqual({
		type: 'cache',
		kind: 'route',
		name: '/cached/[key]',
		status: 'hit'
	});

	await revalidate(site, { tags: [`post:${page.key}`] });
	await page.get();
	await uncachable.get();
	await callMemo(site, 'post', page.key);
	expect(await events()).toMatchObject([
		{ type: 'revalidate', tags: [`post:${page.key}`], paths: [] },
		{ status: 'miss', reason: 'its entry was invalidated' },
		{ status: 'bypass', reason: 'the answer sets a cookie' },
		{ kind: 'memo', name: 'post', status: 'miss', reason: 'it had no entry' }
	]);
});

test('no build has the inspector', async () => {
	for (const path of ['', 'inspector/report'])
		expect((await site.fetch(`/_app/edge/${path}`)).status).toBe(404);
	expect(textOfAll(join(site.root, 'upload')) + textOfAll(join(site.root, '.svelte-kit/edge'))).not.toMatch(
		/Edge inspector|inspector\/report/
	);
});
