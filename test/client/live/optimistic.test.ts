// Guarantee 8: an optimistic change shows exactly once.

import { describe, expect, test } from 'vitest';
import { freshKey } from '../../support/client.ts';
import { tabPageForFile, WAYS } from '../../support/tab-page.ts';

const { site, open } = tabPageForFile();

/** Starts a write that shows `amount` more. Resolves with what the query holds straight away. */
function begin(tab, input, amount = 1) {
	return tab.evaluate(
		([argument, more]) => {
			const update = optimistic(query, plus(more));
			window.written = remote
				.write(argument)
				.updates(update)
				.then(
					() => 'done',
					() => 'failed'
				);
			return query.current.count ?? query.current;
		},
		[input, amount]
	);
}

const outcome = (tab) => tab.evaluate(() => written);

describe.each(WAYS.flatMap((way) => ['counter', 'board'].map((name) => [name, way])))(
	'a %s over %s',
	(name, way) => {
		test('shows a change once, whether the answer or the message is late', async () => {
			const { key, tab, network, hasShown } = await open(name, way);
			const races = [
				{ requests: 100, answers: 500, messages: 0 },
				{ requests: 0, answers: 0, messages: 500 }
			];
			for (const [index, delays] of races.entries()) {
				network.delays = delays;
				site.lab.set(key, index + 1);
				expect(await begin(tab, { name, key })).toBe(index + 1);
				expect(await outcome(tab)).toBe('done');
			}
			await hasShown(0, 1, 2);
		});

		test("keeps it on top of others' changes, however late its answer is", async () => {
			const { key, tab, network, other, hasShown } = await open(name, way);
			const gate = freshKey();
			const [letWrite, letAnswer] = [site.lab.hold(`${gate} before`), network.hold('answers')];
			await begin(tab, { name, key, gate });
			await other(10, 10);
			await hasShown(0, 1, 11);

			site.lab.set(key, 11);
			letWrite();
			await expect.poll(() => site.lab.reads(`${gate} after`)).toBe(1);
			await other(111, 100);
			await hasShown(0, 1, 11, 111);
			letAnswer();
			expect(await outcome(tab)).toBe('done');
			await hasShown(0, 1, 11, 111);
		});
	}
);

test('it stays when the command has resolved and the message has not come', async () => {
	const { key, tab, network, other, hasShown } = await open('counter');
	const release = network.hold('messages');
	await begin(tab, { key });
	expect(await outcome(tab)).toBe('done');
	release();
	await other(11, 10);
	await hasShown(0, 1, 11);
});

test('a write that runs while the tab reconnects is not counted twice', async () => {
	const { key, tab, network, other, hasShown } = await open('counter');
	network.fault = 503;
	await site.handle('counter', key).disconnect();
	const [gate, release] = [freshKey(), network.hold('answers')];
	await begin(tab, { key, gate });
	await expect.poll(() => site.lab.reads(`${gate} after`)).toBe(1);
	await other(11, 10);

	network.fault = undefined;
	await hasShown(0, 1, 11);
	release();
	await outcome(tab);
	await hasShown(0, 1, 11);
});

test('a command that acts twice gives way in one step', async () => {
	const { key, tab, network, hasShown } = await open('counter');
	network.delays.answers = 300;
	await begin(tab, { key, times: 2 }, 2);
	await outcome(tab);
	await hasShown(0, 2);
});

test.each(['is refused', 'gets no answer'])('it goes when the command %s', async (fault) => {
	const { key, tab, hasShown } = await open('counter');
	const gate = freshKey();
	site.lab.fail(`${gate} before`, { status: 409 });
	if (fault === 'gets no answer') await tab.route(/\/write$/, (route) => route.abort());
	await begin(tab, { key, gate });
	expect(await outcome(tab)).toBe('failed');
	await hasShown(0, 1, 0);
});

test('several apply in order, each with its own command', async () => {
	const { key, tab, hasShown } = await open('counter');
	const [first, second] = [freshKey(), freshKey()];
	const [letFirst, letSecond] = [first, second].map((gate) => site.lab.hold(`${gate} before`));
	site.lab.fail(`${first} before`, { status: 409 });
	await tab.evaluate(
		([room, a, b]) => {
			remote
				.write({ key: room, gate: a })
				.updates(optimistic(query, plus(2)))
				.catch(() => {});
			remote.write({ key: 'elsewhere' });
			remote
				.write({ key: room, gate: b, times: 5 })
				.updates(optimistic(query, ({ count }) => ({ count: count * 3 + 5 })));
		},
		[key, first, second]
	);
	await hasShown(0, 11);
	letFirst();
	await hasShown(0, 11, 5);
	letSecond();
	await expect.poll(() => tab.evaluate(() => remote.write.pending)).toBe(0);
	await hasShown(0, 11, 5);
});

test("it works in a form's submit()", async () => {
	const { tab, network, hasShown } = await open('counter');
	const letRequest = network.hold('requests');
	network.delays.answers = 300;
	await tab.evaluate(() => (window.isOptimistic = true));
	await tab.click('#write');
	await hasShown(0, 1);
	letRequest();
	await expect.poll(() => tab.evaluate(() => window.submitted)).toBe(1);
	await hasShown(0, 1);
});

test('a change that throws is dropped and logged, and the command goes on', async () => {
	const { key, tab, hasShown } = await open('counter');
	const logged = tab.waitForEvent('console', (message) => message.type() === 'error');
	await tab.evaluate(
		(room) => remote.write({ key: room }).updates(optimistic(query, (now) => now.no.such)),
		key
	);
	expect((await logged).text()).toContain('The function given to optimistic() threw');
	await hasShown(0, 1);
});

test('on a looped watch() it lasts until the command settles', async () => {
	const { tab, hasShown } = await open('looped');
	const gate = freshKey();
	const release = site.lab.hold(`${gate} before`);
	await begin(tab, { key: 'elsewhere', gate });
	await hasShown(0, 1);
	release();
	await hasShown(0, 1, 0);
});

test('anything but a live query and a function is refused', async () => {
	const { tab } = await open('counter');
	for (const call of ['optimistic(remote.watchCounter, plus(1))', 'optimistic(query, 1)', 'optimistic()']) {
		await expect(tab.evaluate(call)).rejects.toThrow('optimistic() takes a live query');
	}
});
