// Guarantee 12 in workerd: timers, effects and expiry. time-model.test.ts has the long waits and the races.

import { afterEach, describe, expect, test } from 'vitest';
import { freshKey } from '../../support/client.ts';
import { deployForFile, deployForTest } from '../../support/deploy.ts';
import { leaveAll, view } from '../../support/viewer.ts';

const site = deployForFile();
afterEach(leaveAll);

const HOUR = 3_600_000;

describe('a timer', () => {
	test('that moves runs once, at its new time, with nobody watching', async () => {
		const key = freshKey();
		const auction = site.handle('auction', key);
		await auction.set({ endsAt: Date.now() + HOUR });
		const due = new Date(Date.now() + 300);
		await auction.set({ endsAt: due });

		await expect.poll(() => site.lab.reads(`${key} closed 1`)).toBe(1);
		await auction.set({ note: 'The state still names that time.' });
		const { runs } = await auction.get();
		expect(runs).toEqual([{ due, at: expect.toSatisfy((at) => at >= due) }]);
		await expect.poll(() => site.stored('auction', key)).toEqual({ keys: ['room', 'timers'], alarm: null });
	});

	test('goes with its time, and with its room', async () => {
		const key = freshKey();
		const [auction, endsAt] = [site.handle('auction', key), Date.now() + HOUR];
		for (const stop of [() => auction.set({ endsAt: null }), () => auction.delete()]) {
			await auction.set({ endsAt });
			expect((await site.stored('auction', key)).alarm).toBe(endsAt);
			await stop();
			expect((await site.stored('auction', key)).alarm).toBeNull();
		}
	});

	test.each([0, -1, 1.5])('for the time %d runs at once, and its viewers see that', async (endsAt) => {
		const key = freshKey();
		const viewer = await view(site, 'watchAny', ['auction', key]);
		await site.handle('auction', key).set({ endsAt });
		await viewer.sees(expect.objectContaining({ runs: [expect.objectContaining({ due: endsAt })] }));
	});

	test('may lie as far off as a Date can', async () => {
		const key = freshKey();
		await site.handle('auction', key).set({ endsAt: new Date(8.64e15) });
		expect((await site.stored('auction', key)).alarm).toBeGreaterThan(Date.now() + HOUR);
	});

	test.each([
		['soon', 'a value of type string'],
		[new Date(NaN), 'Invalid Date'],
		[NaN, 'NaN']
	])('that returns %o fails the action', async (endsAt, found) => {
		const key = freshKey();
		await expect(site.handle('auction', key).set({ endsAt })).rejects.toThrow(
			`The timer \`close\` of room("auction")("${key}") returned ${found}, and nothing was stored`
		);
		expect((await site.stored('auction', key)).keys).toEqual([]);
	});

	test('whose action throws is logged and tried again, and holds up no other', async () => {
		const key = freshKey();
		const auction = site.handle('auction', key);
		await auction.set({ isJammed: true, jamsAt: 1, endsAt: 2 });
		await expect.poll(() => site.lab.reads(`${key} closed 1`)).toBe(1);
		await expect
			.poll(() => site.logs.join())
			.toContain(`("${key}").jam() failed. The next try is in 1 s.\nError: The timer is jammed.`);

		await auction.set({ isJammed: false });
		await expect.poll(async () => (await auction.get()).runs.slice(1)).toEqual(['unjammed']);
	});
});

describe('an effect', () => {
	test("does not delay its action's answer, and is tried until it succeeds, also after delete()", async () => {
		const key = freshKey();
		const letter = `${key} mailed hello`;
		site.lab.fail(letter, { crash: 'The post is closed.' });
		const release = site.lab.hold(letter);
		expect(await site.handle('auction', key).mail('hello')).toBe('hello');
		await expect.poll(() => site.lab.reads(letter)).toBe(1);

		await site.handle('auction', key).delete();
		site.lab.set(letter, 'sent');
		release();
		await expect.poll(() => site.stored('auction', key)).toEqual({ keys: [], alarm: null });
		expect(site.lab.reads(letter)).toBe(2);
		expect(site.logs.join()).toContain(
			`The effect after room("auction")("${key}").mail() failed. The next try is in 1 s.\nError: The post is closed.`
		);
	});

	test('past a backlog of 1,000, its action is refused and others go on', async () => {
		const key = freshKey();
		const auction = site.handle('auction', key);
		const release = site.lab.hold(`${key} mailed held`);
		await auction.many('mail', 1000, 'held');

		await expect(auction.mail('more')).rejects.toThrow(
			'.mail() did not run: its backlog of `after` is at the limit of 1,000 effects'
		);
		await auction.set({ note: 'This action has no effect.' });
		release();
		await expect.poll(() => site.lab.reads(`${key} mailed held`)).toBe(1000);
		expect(await auction.mail('more')).toBe('more');
	});
});

test('a timer that fell due while the Worker was down runs when it is back, and so does an effect that was cut off', async () => {
	const own = await deployForTest();
	const endsAt = Date.now() + 3000;
	const release = own.lab.hold('main mailed hello');
	await own.handle('auction', 'main').mail('hello');
	await expect.poll(() => own.lab.reads('main mailed hello')).toBe(1);
	await own.handle('auction', 'main').set({ endsAt });

	await own.restart(() => expect.poll(Date.now).toBeGreaterThan(endsAt));
	release();
	await expect.poll(() => own.lab.reads('main mailed hello')).toBe(2);
	await expect.poll(() => own.lab.reads('main closed 1')).toBeGreaterThan(0);
	expect((await own.handle('auction', 'main').get()).runs).toHaveLength(1);
});

test('a room expires once it has had no action and no viewer, and leaves nothing stored', async () => {
	const [watched, idle] = [freshKey(), freshKey()];
	const viewer = await site.settled('brief', watched, view(site, 'watchAny', ['brief', watched]));
	await site.handle('brief', watched).add();
	await site.handle('brief', idle).disconnect();
	await site.handle('brief', idle).add();

	await expect.poll(() => site.stored('brief', idle)).toEqual({ keys: [], alarm: null });
	expect((await site.handle('brief', watched).get()).count).toBe(1);
	viewer.leave();
	await expect.poll(() => site.stored('brief', watched)).toEqual({ keys: [], alarm: null });
});
