// The page at `/_app/edge/` under `vite dev`.

import { afterEach, beforeAll, expect, test, vi } from 'vitest';
import { browserForFile } from '../../support/browser.ts';
import { clientOf } from '../../support/client.ts';
import { serve } from '../../support/server.ts';
import { project, wranglerFile } from '../../support/small-apps.ts';
import { leaveAll, view } from '../../support/viewer.ts';

const MARKUP = '<img src=x onerror="document.title=1">';

const root = project({
	'wrangler.toml': wranglerFile({
		rest: '[triggers]\ncrons = ["0 3 * * *"]\n[exports.EdgeLive]\ntype = "durable-object"\nstorage = "sqlite"'
	}),
	'src/lib/server/live.js': `import { memo, presence, room, shared } from 'sveltekit-adapter-edge/server';
		import * as v from 'valibot';
		let loads = 0;
		export const loaded = shared('loaded', () => ({ loads: ++loads }));
		export const here = presence('here', { member: v.object({ id: v.string() }) });
		export const word = memo('word', () => 'word', { expiration: 60 });
		export const notes = room('notes', {
			initial: () => ({ list: [], endsAt: null }),
			actions: {
				add(state, note) { state.list.push(note); state.endsAt = Date.now() + 3 * 3600_000; },
				close() { throw new Error(${JSON.stringify(MARKUP)}); }
			},
			timers: { close: (state) => state.endsAt }
		});`,
	'src/worker.js':
		"import { notes } from '#lib/server/live.js'; export default { scheduled: ({ cron }) => notes('cron').add(cron) };",
	'src/routes/live.remote.js': `import { query } from '$app/server'; import * as live from '#lib/server/live.js';
		export const watch = query.live('unchecked', ([name, key, as]) => live[name](key).watch({ as }));`,
	'src/routes/ids/+server.js':
		"import { watch } from '../live.remote.js'; export const GET = () => Response.json({ watch: watch.__.id });",
	'src/routes/act/+server.js': `import { notes } from '#lib/server/live.js';
		export const GET = async ({ url }) => new Response(await notes(url.searchParams.get('key'))[url.searchParams.get('action')](url.searchParams.get('key')).catch(() => {}));`,
	'src/routes/cached/+layout.server.js': 'export const config = { isr: { expiration: 60 } };',
	'src/routes/cached/[id]/+page.server.js':
		"import { word } from '#lib/server/live.js'; export const load = async () => ({ word: await word() });",
	'src/routes/cached/[id]/+page.svelte': ''
});

const newTab = browserForFile();
let server, site, address;

beforeAll(async () => {
	server = await serve(root, ['vite', 'dev'], { KIT: '{"paths":{"base":"/docs"}}' });
	site = { url: `${server.url}/docs` };
	Object.assign(site, clientOf(site));
	await vi.waitUntil(() => server.output().includes('Inspector: '), { timeout: 30_000 });
	address = /Inspector: (\S+)/.exec(server.output())[1];
	return () => server.stop();
});
afterEach(leaveAll);

async function open() {
	const tab = await newTab();
	await tab.goto(address);
	await tab.shows('#connection', 'Live');
	return Object.assign(tab, {
		card: (name) => tab.getByRole('article', { name, exact: true }),
		event: (text) => tab.locator('#events li', { hasText: text }).first().waitFor()
	});
}

// The path of a socket has the base in it already.
const watch = (...argument) => view({ ...site, url: server.url }, 'watch', argument);
const act = (key, action) => site.text(`/act?${new URLSearchParams({ key, action })}`);

test('its address is printed, and looking at it starts no workerd', async () => {
	const tab = await open();
	await tab.getByText('None is in use').waitFor();
	expect([address, server.runtimes()]).toEqual([`${server.url}/docs/_app/edge/`, []]);
});

test('it follows a shared value and its viewers, and can refresh and disconnect them', async () => {
	const tab = await open();
	const [ada, bob] = [await watch('loaded', '', { id: 'ada' }), await watch('loaded', '', { id: 'bob' })];
	const card = tab.card('loaded()');
	await card.getByText('2 viewers').waitFor();
	await tab.event('loaded() as bob');

	await card.getByRole('button', { name: 'Refresh' }).click();
	await ada.sees({ loads: 2 });
	await card.getByText('{ loads: 2 }').waitFor();

	const subscriptions = () => [ada.subscriptions, bob.subscriptions];
	await card.getByRole('button', { name: 'Disconnect ada' }).click();
	await expect.poll(subscriptions).toEqual([2, 1]);
	await card.getByRole('button', { name: 'Disconnect', exact: true }).click();
	await expect.poll(subscriptions).toEqual([3, 2]);
	leaveAll();
	await card.getByText('2 viewers').waitFor({ state: 'detached' });
	expect(tab.errors).toEqual([]);
});

test("it shows a room's state and timers and a presence's members, all as text, and can erase the room", async () => {
	const tab = await open();
	await act(MARKUP, 'add');
	await act(MARKUP, 'close');
	await watch('here', '', { id: MARKUP });
	const card = tab.card(`notes(${JSON.stringify(MARKUP)})`);
	await card.getByText('close() in 3 hours').waitFor();
	await tab.card('here()').locator('pre', { hasText: MARKUP }).waitFor();
	await tab.event(`.close() Error: ${MARKUP}`);
	expect([await card.locator('pre').textContent(), await tab.locator('img').count()]).toEqual([
		expect.stringContaining(MARKUP),
		0
	]);

	tab.once('dialog', (dialog) => dialog.accept());
	await card.getByRole('button', { name: 'Erase' }).click();
	await card.waitFor({ state: 'detached' });
});

test('it fires a cron, and says why a route and a memo were not cached', async () => {
	const tab = await open();
	await tab.getByRole('button', { name: 'Fire 0 3 * * *' }).click();
	await tab.card('notes("cron")').getByText("'0 3 * * *'").waitFor();

	await site.text('/cached/1');
	await tab.event('route /cached/[id] nothing is cached under `vite dev`');
	await tab.event('memo word nothing is cached');
});

test('it answers no other origin', async () => {
	await act('kept', 'add');
	const erase = {
		method: 'POST',
		body: JSON.stringify({ type: 'delete', value: { kind: 'room', name: 'notes', key: 'kept' } })
	};
	const status = async (path, init) => (await fetch(address + path, init)).status;
	const elsewhere = { origin: 'http://127.0.0.1:1' };

	expect([
		await status('inspector/report', { headers: elsewhere }),
		await status('inspector/report', { headers: { 'sec-fetch-site': 'same-site' } }),
		await status('inspector/command', { ...erase, headers: elsewhere }),
		await status('inspector/command', erase),
		await status('inspector/protocol/..%2f..%2fpackage.js')
	]).toEqual([403, 403, 403, 403, 404]);
	expect(await (await fetch(`${address}inspector/report`)).text()).toContain("'kept'");
});
