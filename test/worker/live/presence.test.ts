// Presence on the wire: what it costs, and what a tab that is not ours can do to it.

import { stringify, unflatten } from 'devalue';
import { expect, onTestFinished, test } from 'vitest';
import { messageReader, parseMessage } from '../../../client/live/messages.ts';
import { freshKey } from '../../support/client.ts';
import { deployForFile } from '../../support/deploy.ts';
import { ask, openSocket, view } from '../../support/viewer.ts';

const site = deployForFile();

async function join(key, user) {
	const answer = await ask(site, 'watchAs', ['here', key], { version: 2, cookie: `user=${user}` });
	const first = (await answer.text()).trim().slice('data: '.length);
	const path = answer.headers.get('x-edge-socket');
	const socket = await openSocket(site, path);
	onTestFinished(() => socket.terminate());
	await expect.poll(() => socket.messages).toContain('+');

	function list() {
		const channel = { notify() {} };
		const read = messageReader(channel, unflatten);
		for (const message of [first, ...socket.messages]) read(parseMessage(message));
		return channel.shown.value;
	}
	return Object.assign(socket, { path, list, say: (status) => socket.send(`s0 ${stringify(status)}`) });
}

test('rendering a page makes nobody a member', async () => {
	const key = freshKey();
	expect(await site.text(`/together/here/${key}`, { headers: { cookie: 'user=ada' } })).toContain('[]</p>');
	expect([await site.handle('here', key).get(), await site.stored('here', key)]).toEqual([
		[],
		{ keys: [], alarm: null }
	]);
});

test('a join, a status and a leave send the others one member, also after hibernation', async () => {
	const key = freshKey();
	const [first] = await Promise.all(Array.from({ length: 30 }, (_, n) => join(key, `member-${n}`)));
	await expect.poll(first.list).toHaveLength(30);
	first.say({ x: 1 });
	await expect.poll(first.list).toContainEqual({ id: 'member-0', name: 'MEMBER-0', status: { x: 1 } });
	let late;

	for (const change of [
		async () => (late = await join(key, 'late')),
		() => late.say({ x: 2 }),
		() => late.close()
	]) {
		await site.evict('here', key, 'hibernate');
		const [before, { length }] = [first.list(), first.messages];
		await change();
		await expect.poll(first.list).not.toEqual(before);
		expect(first.messages.slice(length).join().length).toBeLessThan(200);
		expect(first.list()).toEqual(await site.handle('here', key).get());
	}
	expect(first.list()).toContainEqual({ id: 'member-0', name: 'MEMBER-0', status: { x: 1 } });
});

test('a status writes no row, and the last to leave leaves nothing stored', async () => {
	const key = freshKey();
	const ada = await join(key, 'ada');
	const stored = async () => [
		await site.invoke(['here', key], 'rowsWritten'),
		await site.stored('here', key)
	];
	await site.evict('here', key, 'hibernate');
	const before = await stored();
	for (const x of [1, 2, 3]) {
		ada.say({ x, note: 'never stored' });
		await expect.poll(() => ada.list()[0].status?.x).toBe(x);
	}
	expect(await stored()).toEqual(before);

	ada.close();
	await expect.poll(() => site.stored('here', key)).toEqual({ keys: [], alarm: null });
});

test('a socket that floods is closed, and the others go on', async () => {
	const key = freshKey();
	const [ada, bob] = [await join(key, 'ada'), await join(key, 'bob')];
	for (let x = 0; x < 2000; x++) bob.say({ x });
	expect(await bob.closed).toBe(1008);
	ada.say({ x: 1 });
	await expect.poll(() => ada.list()[0].status).toEqual({ x: 1 });
});

test.each([
	['too large', stringify({ x: 1, note: 'x'.repeat(1024) }), 'over the limit of 1 KiB'],
	['no devalue', '{"x":', 'cannot be read'],
	['a huge sparse array', '[{"x":1,"path":2},1,[-7,4000000000]]', 'cannot be read'],
	['circular', '[{"x":1,"path":0},1]', 'cannot be read'],
	['a constant', '-1', 'fails the `status` schema']
])('a status that is %s is dropped', async (_, text, reason) => {
	const ada = await join(freshKey(), 'ada');
	ada.send(`s0 ${text}`);
	await expect.poll(() => ada.messages.at(-1)).toContain(reason);
	expect(ada.list()).toEqual([{ id: 'ada', name: 'ADA' }]);
});

test("a status cannot be posted with a socket's ticket, or with none", async () => {
	const { path } = await join(freshKey(), 'ada');
	const post = async (to, body = `s0 ${stringify({ x: 1 })}`) =>
		(await site.fetch(to, { method: 'POST', body })).status;
	expect([
		await post(path),
		await post(path.split('&')[0]),
		await post(path.split('?')[0]),
		await post(path, 'x'.repeat(5000))
	]).toEqual([403, 403, 403, 413]);
});

test('an `as` that fails the member schema is an error that says where', async () => {
	const viewer = await view(site, 'watchAny', ['here', freshKey(), { as: { id: 'ada', name: 7 } }]);
	expect(viewer.error).toMatchObject({ status: 500 });
	expect(site.logs.join()).toContain(
		'presence("here"): the `as` of watch() fails the `member` schema at `name`'
	);
});
