// Guarantee 11: a view is all that leaves the server.

import { describe, expect, test } from 'vitest';
import { OWN_WRITE_MS } from '../../../client/live/tuning.ts';
import { freshKey } from '../../support/client.ts';
import { deployForFile, deployForTest } from '../../support/deploy.ts';
import { fixture } from '../../support/fixtures.ts';
import { withOlderObject, withReleasedObject } from '../../support/release.ts';
import { WAYS } from '../../support/tab-page.ts';
import { togetherPageForFile } from '../../support/together-page.ts';

const site = deployForFile();
const join = togetherPageForFile();

/** Long enough for a hand to be patched. */
const card = (user, n) => `secret of ${user} ${n}`.padEnd(120, '.');
const hand = (user, length) => Array.from({ length }, (_, n) => card(user, n));
const secretsOf = ({ network }) => [...new Set(network.transcript.match(/(?<=secret of )\w+/g))];

test.each([...WAYS, 'a loop'])(
	"over %s, two players and a spectator are never sent another's hand",
	async (way) => {
		const value = ['game', freshKey()];
		const game = site.handle(...value);
		for (const user of ['ada', 'bob']) for (const each of hand(user, 2)) await game.deal(user, each);
		const [ada, bob, spectator] = await Promise.all(
			['ada', 'bob', undefined].map((user) => join(site, value, user, { way }))
		);
		let cards = 2;

		async function round() {
			await ada.evaluate((args) => act('deal', args, true), ['ada', card('ada', cards)]);
			await bob.evaluate((args) => act('deal', args), ['bob', card('bob', cards++)]);
			const count = await game.add();
			await ada.sees({ count, hand: hand('ada', cards) });
			await bob.sees({ count, hand: hand('bob', cards) });
			await spectator.sees({ count });
		}

		await round();
		await site.evict(...value, 'hibernate');
		await round();
		await site.evict(...value, 'close');
		await round();
		await game.disconnect();
		await round();
		expect([ada, bob, spectator].map(secretsOf)).toEqual([['ada'], ['bob'], []]);
		expect([ada, bob, spectator].flatMap(({ errors }) => errors)).toEqual([]);
	}
);

describe.each(WAYS)('over %s', (way) => {
	test('a change is a patch for the viewer who sees it and nothing for the others, also after hibernation', async () => {
		const value = ['game', freshKey()];
		const game = site.handle(...value);
		for (const user of ['ada', 'bob']) await game.deal(user, hand(user, 20));
		const [ada, bob] = await Promise.all(['ada', 'bob'].map((user) => join(site, value, user, { way })));
		const cards = [hand('ada', 20)];

		for (const sleeps of [false, true]) {
			if (sleeps) await site.evict(...value, 'hibernate');
			for (const { network } of [ada, bob]) network.transcript = '';
			cards.push(`card ${cards.length}`);
			await game.deal('ada', cards.at(-1));
			const count = await game.add();
			await ada.sees({ count, hand: cards });
			await bob.sees({ count, hand: [hand('bob', 20)] });

			expect(ada.network.transcript.length).toBeLessThan(400);
			expect(bob.network.transcript.match(/[dv]\d{16}/g)).toEqual([expect.stringMatching(/^d/)]);
		}
	});

	test('a command resolves with its change on the page, and also when it changed nothing that the tab sees', async () => {
		const value = ['game', freshKey()];
		const ada = await join(site, value, 'ada', { way });
		// So that no limit of time ends the wait.
		await ada.evaluate((limit) => {
			const set = setTimeout;
			window.setTimeout = (work, ms) => ms === limit || set(work, ms);
		}, OWN_WRITE_MS);
		await ada.evaluate(() => act('deal', ['bob', 'hidden']));
		await site.handle(...value).deal('bob', 'hidden too');
		await ada.evaluate(() => act('spoil', ['nobody']));

		ada.network.delays.messages = 150;
		expect(await ada.evaluate(() => act('add').then(() => query.current))).toEqual({ count: 1 });
	});

	test('an optimistic change to a view shows once', async () => {
		const ada = await join(site, ['game', freshKey()], 'ada', { way });
		for (const delays of [{ answers: 200 }, { messages: 200 }]) {
			ada.network.delays = delays;
			await ada.evaluate(() => act('add').updates(optimistic(query, ({ count }) => ({ count: count + 1 }))));
		}
		expect(await ada.history()).toEqual([{ count: 0 }, { count: 1 }, { count: 2 }]);
	});

	test("a view that throws ends that viewer's subscription alone, and its message stays on the server", async () => {
		const value = ['game', freshKey()];
		const game = site.handle(...value);
		const [ada, bob, cy] = await Promise.all(
			['ada', 'bob', 'cy'].map((user) => join(site, value, user, { way }))
		);
		await game.spoil('ada', 'refuse');
		await game.spoil('bob', 'crash');
		await ada.shows('#state', 'Not at this table');
		await bob.shows('#state', 'Something broke');

		await game.add();
		await cy.sees({ count: 1 });
		expect(bob.network.transcript).not.toContain('secret detail');
	});
});

describe('a deploy that adds a view', () => {
	test('sends an open tab nothing more of the whole value', async () => {
		const own = await deployForTest();
		const value = ['reformed', freshKey()];
		const ada = await join(own, value, 'ada');
		await own.redeploy(await fixture('nextApp'));

		await own.handle(...value).deal('bob', card('bob', 0));
		await own.handle(...value).deal('ada', card('ada', 0));
		await ada.sees({ count: 0, hand: hand('ada', 1) });
		expect(secretsOf(ada)).toEqual(['ada']);
	});

	test('holds while the object still runs the code without it', async () => {
		const own = await deployForTest(await fixture('nextApp'), await withOlderObject());
		const value = ['reformed', freshKey()];
		await own.handle(...value).deal('bob', card('bob', 0));
		const ada = await join(own, value, 'ada', { hasSocket: false });

		await own.handle(...value).deal('bob', card('bob', 1));
		await own.handle(...value).deal('ada', card('ada', 0));
		await ada.sees({ count: 0, hand: hand('ada', 1) });
		expect([secretsOf(ada), ada.sockets]).toEqual([['ada'], []]);
	});

	test('holds while the object still runs the last release', async () => {
		const own = await deployForTest(undefined, await withReleasedObject());
		const value = ['secrets', freshKey()];
		const deal = (length) =>
			own.lab.set(value[1], { count: length, hands: { ada: hand('ada', length), bob: hand('bob', length) } });
		deal(1);
		const ada = await join(own, value, 'ada', { hasSocket: false });

		deal(2);
		await own.handle(...value).refresh();
		await ada.sees({ count: 2, hand: hand('ada', 2) });
		expect([secretsOf(ada), ada.sockets]).toEqual([['ada'], []]);
	});
});
