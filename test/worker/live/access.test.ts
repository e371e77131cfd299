// Guarantee 3: the app decides who sees a value.

import { afterEach, describe, expect, test } from 'vitest';
import { freshKey } from '../../support/client.ts';
import { deployForFile } from '../../support/deploy.ts';
import { ask, leaveAll, openSocket, ticketFor, TRANSPORTS, view } from '../../support/viewer.ts';

const site = deployForFile();
afterEach(leaveAll);

describe.each([...TRANSPORTS, 'plain'])('over %s', (via) => {
	test('the hooks, the schema and the query function each refuse a viewer', async () => {
		const key = freshKey();
		site.lab.set('banned mallory', true);
		const status = async (...args) => (await view(site, ...args)).error?.status;

		expect(await status('membersOnly', key, { via, cookie: 'user=mallory' })).toBe(403);
		expect(await status('membersOnly', 42, { via, cookie: 'user=ada' })).toBe(400);
		expect(await status('membersOnly', key, { via })).toBe(401);
		expect(site.lab.reads(key)).toBe(0);
		expect(await status('membersOnly', key, { via, cookie: 'user=ada' })).toBeUndefined();
	});

	test('after disconnect(), a revoked viewer gets nothing more and the others carry on', async () => {
		const [key, user] = [freshKey(), freshKey()];
		const revoked = await view(site, 'membersOnly', key, { via, cookie: `user=${user}` });
		const member = await view(site, 'membersOnly', key, { via, cookie: 'user=ada' });

		site.lab.set(`banned ${user}`, true);
		await site.handle('board', key).disconnect();
		await site.write(key, 'for members');

		await member.sees('for members');
		await expect.poll(() => revoked.error?.status).toBe(403);
		expect(revoked.values).toEqual([0]);
	});

	test('after the reauthorize deadline, a revoked viewer gets nothing more and the others carry on', async () => {
		const [key, user] = [freshKey(), freshKey()];
		const watch = ['board', key, { reauthorize: 0.5 }];
		const revoked = await view(site, 'watchAny', watch, { via, cookie: `user=${user}` });
		const member = await view(site, 'watchAny', watch, { via });
		const deadline = Date.now() + 500;

		site.lab.set(`banned ${user}`, true);
		await expect.poll(() => Date.now()).toBeGreaterThan(deadline);
		await site.write(key, 'for members');

		await member.sees('for members');
		await expect.poll(() => revoked.error?.status).toBe(403);
		expect(revoked.values).toEqual([0]);
	});

	test('a viewer who was admitted just before disconnect() must pass the app again', async () => {
		const [key, user] = [freshKey(), freshKey()];
		const release = site.lab.hold(`banned ${user}`);
		const late = view(site, 'membersOnly', key, { via, cookie: `user=${user}` });
		await expect.poll(() => site.lab.reads(`banned ${user}`)).toBe(1);

		site.lab.set(`banned ${user}`, true);
		await site.handle('board', key).disconnect();
		release();

		const viewer = await late;
		await expect.poll(() => viewer.error?.status).toBe(403);
		expect(viewer.values).toEqual([]);
	});
});

describe('a value that user code may filter is never handed to a socket', () => {
	test.each(['looped', 'nested'])('%s', async (query) => {
		const key = freshKey();
		const viewer = await view(site, query, key);
		const unfiltered = await view(site, 'watchBoard', key, { via: 'stream' });
		await site.write(key, 'secret');
		await unfiltered.sees('secret');
		await site.write(key, 'public');

		await viewer.sees('public');
		expect(viewer.values).toEqual([0, 'public']);
		expect(viewer.socket).toBeUndefined();
	});

	test.each([
		['yield*', 'delegated', ''],
		['a nested await', 'awaited', ''],
		['a second live query in a hook', 'watchBoard', 'peek=other']
	])('%s', async (_, query, cookie) => {
		const viewer = await view(site, query, freshKey(), { cookie });
		expect(viewer.values).toEqual([0]);
		expect(viewer.socket).toBeUndefined();
	});
});

describe('tickets', () => {
	const refused = (path) => expect(openSocket(site, path)).rejects.toThrow('403');
	const objectOf = (path) => /object=(\w+)/.exec(path)[1];

	test('are never cached', async () => {
		const response = await ask(site, 'watchBoard', freshKey());
		expect(response.headers.get('x-edge-socket')).toMatch(/^\/_app\/edge\/socket\/v1\?/);
		expect(response.headers.get('cache-control')).toBe('private, no-store');
	});

	test('work once', async () => {
		const path = await ticketFor(site, 'watchBoard', freshKey());
		(await openSocket(site, path)).close();
		await refused(path);
	});

	test('cannot be made up', async () => {
		const path = await ticketFor(site, 'watchBoard', freshKey());
		await refused(path.replace(/ticket=.*/, `ticket=${crypto.randomUUID()}`));
		await refused(path.replace(/&ticket=.*/, ''));
	});

	test('open only their own value', async () => {
		const [mine, other] = [
			await ticketFor(site, 'watchBoard', freshKey()),
			await ticketFor(site, 'watchBoard', freshKey())
		];
		await refused(mine.replace(objectOf(mine), objectOf(other)));
	});

	test('are voided by disconnect()', async () => {
		const key = freshKey();
		const path = await ticketFor(site, 'watchBoard', key);
		await site.handle('board', key).disconnect();
		await refused(path);
	});

	test('a made-up object id creates nothing', async () => {
		const before = await site.objects();
		expect(before).not.toEqual([]);
		for (const id of ['ab'.repeat(32), 'board', ''])
			await refused(`/_app/edge/socket/v1?object=${id}&ticket=x`);
		expect(await site.objects()).toEqual(before);
	});
});

test.each([
	['unexpected', 'vote for me'],
	['binary', Buffer.from([1, 2, 3])],
	['oversized', 'x'.repeat(2 ** 21)]
])('an %s message closes that socket only', async (_, message) => {
	const key = freshKey();
	const bystander = await view(site, 'watchBoard', key);
	const socket = await openSocket(site, await ticketFor(site, 'watchBoard', key));

	socket.send(message);
	expect(await socket.closed).toBe(1008);
	await site.write(key, 'still here');
	await bystander.sees('still here');
	expect(bystander.subscriptions).toBe(1);
});
