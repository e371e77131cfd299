import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { startApp } from 'sveltekit-adapter-edge/testing';
import { afterAll, expect, test } from 'vitest';
import { browserForFile } from './support/browser.ts';
import { fixture } from './support/fixtures.ts';
import { mustRun } from './support/project.ts';

const root = await fixture('example');
const blocked = [];
const site = await startApp({
	config: join(root, 'wrangler.toml'),
	outbound({ url }) {
		blocked.push(url);
		return new Response('Outbound requests are blocked.', { status: 502 });
	}
});
afterAll(async () => {
	await site[Symbol.asyncDispose]();
	expect(blocked, 'requests that left the Worker').toEqual([]);
});
const newTab = browserForFile();

async function signIn(name, tab?) {
	tab ??= await newTab();
	await tab.goto(`${site.url}/sign-in`, { waitUntil: 'networkidle' });
	await tab.getByRole('textbox').fill(name);
	await tab.getByRole('button', { name: 'Sign in' }).click();
	await tab.shows('[role=status]', 'Connected');
	return tab;
}

const avatars = (tab) =>
	tab
		.getByRole('list', { name: 'On the board' })
		.getByRole('img')
		.evaluateAll((all) => all.map((avatar) => `${avatar.textContent}: ${avatar.title}`));

// This comes first, since the visitors of another test would stay on the board for some seconds.
test("visitors see each other's avatars and cursors in any window, until they leave", async () => {
	const wide = await signIn('Ada Byron');
	const narrow = await signIn('Grace', await newTab({ viewport: { width: 375, height: 700 } }));
	const guest = await newTab();
	await guest.goto(`${site.url}/board`);
	for (const tab of [wide, narrow, guest]) {
		await expect.poll(() => avatars(tab)).toEqual(['AB: Ada Byron', 'G: Grace']);
	}

	const button = (tab) => tab.locator('article', { hasText: 'A dark theme' }).locator('.vote');
	await button(wide).hover();
	await narrow.shows('.cursor span', 'Ada Byron');
	await guest.shows('.cursor span', 'Ada Byron');
	const distance = async () => {
		const [tip, box] = [await narrow.locator('.cursor').boundingBox(), await button(narrow).boundingBox()];
		return Math.hypot(tip.x - box.x - box.width / 2, tip.y - box.y - box.height / 2);
	};
	await expect.poll(distance).toBeLessThan(20);

	// Ada's cursor lies on this button. She gets Grace's cursor, and not her own.
	await button(narrow).click();
	await wide.shows('.cursor span', 'Grace');

	await wide.getByRole('heading', { name: 'Board', exact: true }).hover();
	await narrow.shows('.cursor span', []);

	// One closes her tab, and the other signs out in a second tab while the first stays open.
	await narrow.close();
	const second = await newTab({ context: () => wide.context() });
	await second.goto(`${site.url}/board`);
	await second.getByRole('button', { name: 'Sign out' }).click();
	await expect.poll(() => avatars(guest)).toEqual([]);
	await guest.shows('.cursor span', []);
	expect([wide, narrow, guest, second].flatMap((tab) => tab.errors)).toEqual([]);
});

test("two browsers see each other's cards, votes, moves and answers", async () => {
	const [one, two] = [await signIn('One'), await signIn('Two')];
	const card = (tab, column) =>
		tab.getByRole('region', { name: column }).locator('article', { hasText: '<b>Offline</b> mode' });

	await one.getByLabel('Your idea').fill('<b>Offline</b> mode');
	await one.getByRole('button', { name: 'Add card' }).click();

	await card(two, 'Ideas').getByRole('button', { name: 'Vote (0)' }).click();
	await card(two, 'Ideas').getByRole('button', { name: 'Vote (1)', pressed: true }).waitFor();
	await card(one, 'Ideas').getByRole('button', { name: 'Vote (1)', pressed: false }).waitFor();

	await card(one, 'Ideas').getByRole('button', { name: 'Move to Planned' }).click();
	await card(two, 'Planned').waitFor();

	await two.getByRole('button', { name: 'A feed 0' }).click();
	await one.getByRole('button', { name: 'A feed 1', pressed: false }).waitFor();
	await two.getByRole('button', { name: 'A feed 1', pressed: true }).waitFor();

	await two.getByRole('button', { name: 'Sign out' }).click();
	await two.getByRole('button', { name: 'A feed 1', pressed: false, disabled: true }).waitFor();
	expect([...one.errors, ...two.errors]).toEqual([]);
});

test('a new card and a vote show before their requests have left, and once', async () => {
	const tab = await signIn('Hasty');
	const card = tab.locator('article', { hasText: 'Dark mode for e-ink' });
	const held = [];
	await tab.route(/(addCard|vote)$/, (route) => held.push(route));
	const letGo = () =>
		expect
			.poll(() => held.length)
			.toBe(1)
			.then(() => held.pop().continue());

	await tab.getByLabel('Your idea').fill('Dark mode for e-ink');
	await tab.getByRole('button', { name: 'Add card' }).click();
	await card.getByRole('button', { name: 'Vote (0)', disabled: true }).waitFor();
	await letGo();
	await card.getByRole('button', { name: 'Vote (0)', disabled: false }).click();

	await card.getByRole('button', { name: 'Vote (1)', pressed: true }).waitFor();
	await Promise.all([tab.waitForResponse(/vote$/), letGo()]);
	await expect.poll(() => tab.getByLabel('Your idea').inputValue()).toBe('');
	expect([await card.locator('.vote').getAttribute('aria-label'), tab.errors]).toEqual(['Vote (1)', []]);
});

async function startRound(tab, label) {
	await tab.getByLabel('Length of a new round').selectOption({ label });
	await Promise.all([
		tab.waitForResponse(/startRound$/),
		tab.getByRole('button', { name: 'New round' }).click()
	]);
}

/** Signs in, and keeps each frame and each answer of a remote function that the tab is sent. */
async function signInRecorded(name) {
	const tab = Object.assign(await newTab(), { socketFrames: [], bodies: [] });
	tab.on('websocket', (socket) =>
		socket.on('framereceived', ({ payload }) => tab.socketFrames.push(String(payload)))
	);
	await tab.route(/\/remote\//, async (route) => {
		// Chromium forgets a body when its page goes, so each is read on its way there.
		const response = await route.fetch();
		tab.bodies.push(await response.text());
		await route.fulfill({ response });
	});
	return signIn(name, tab);
}

/** The totals are bare numbers, so an answer in quotes is somebody's ballot. */
const ballotsIn = (texts) => [...new Set(texts.join().match(/(?<=")(Email|A feed|Team chat)(?=\\*")/g))];

test("nobody is sent another person's answer to the poll", async () => {
	const [one, two] = await Promise.all([signInRecorded('One'), signInRecorded('Two')]);
	await startRound(one, '1 hour');

	await one.getByRole('button', { name: 'Email 0' }).click();
	await two.getByRole('button', { name: 'Team chat 0' }).click();

	for (const [tab, mine, theirs] of [
		[one, 'Email', 'Team chat'],
		[two, 'Team chat', 'Email']
	]) {
		await tab.getByRole('button', { name: `${theirs} 1`, pressed: false }).waitFor();
		await expect.poll(() => ballotsIn(tab.socketFrames)).toEqual([mine]);

		const [page] = await Promise.all([tab.reload(), tab.waitForResponse(/getPoll$/)]);
		await tab.getByRole('button', { name: `${mine} 1`, pressed: true }).waitFor();
		expect(ballotsIn([await page.text(), ...tab.bodies, ...tab.socketFrames])).toEqual([mine]);
		await tab.unrouteAll({ behavior: 'ignoreErrors' });
	}
});

test('the poll closes by itself, refuses a late answer, and opens for a new round', async () => {
	const tab = await signIn('Late');
	const poll = tab.getByRole('region', { name: 'Poll' });
	const held = Promise.withResolvers();
	await tab.route(/answerPoll$/, held.resolve, { times: 1 });

	await startRound(tab, '1 hour');
	await poll.getByRole('button', { name: 'Email 0' }).click();
	await poll.getByRole('button', { name: 'Email 1', pressed: true }).waitFor();

	await startRound(tab, '3 seconds');
	await poll.getByText(/Closed\s+on/).waitFor();
	await (await held.promise).continue();
	await tab.shows('[role=alert]', 'The poll has closed.');
	await poll.getByRole('button', { name: 'Email 0', pressed: false, disabled: true }).waitFor();

	await startRound(tab, '1 hour');
	await poll.getByText(/Closes\s+on/).waitFor();
	await poll.getByRole('button', { name: 'Email 0', disabled: false }).waitFor();
	expect(tab.errors).toEqual([]);
});

test('release notes say which tier they came from', async () => {
	const tab = await newTab();
	await tab.goto(site.url);
	await tab.getByRole('link', { name: 'Read the release notes' }).click();
	await tab.getByRole('link', { name: '1.2' }).click();
	await tab.shows('article [href^="/docs"]', 'Static');

	await tab.goto(`${site.url}/releases/1.0`);
	await tab.shows('article [href^="/docs"]', 'Cached');
	expect((await site.fetch('/releases/9.9')).status).toBe(404);
});

test("the example's own tests pass, and leave its local data alone", async () => {
	const output = await mustRun(join(root, 'example-app'), ['vitest', 'run']);
	expect(output).toMatch(/Tests +6 passed \(6\)/);
	expect(existsSync(join(root, '.wrangler/state'))).toBe(false);
});

test('the news page is cached until its form revalidates it', async () => {
	await expect.poll(async () => (await site.fetch('/news')).headers.get('x-edge-cache')).toBe('hit');
	const tab = await signIn('Editor');
	await tab.getByRole('link', { name: 'News' }).click();
	await tab.getByLabel('Your news').fill('Labels have shipped');
	await tab.getByRole('button', { name: 'Post' }).click();

	await tab.locator('article', { hasText: 'Labels have shipped' }).waitFor();
	expect(await (await site.fetch('/news')).text()).toContain('Labels have shipped');
});

test("each visitor's ideas are cached until the board changes", async () => {
	const [author, other] = [await signIn('Author'), await signIn('Reader')];
	await author.getByLabel('Your idea').fill('Export to CSV');
	await author.getByRole('button', { name: 'Add card' }).click();
	await expect.poll(() => author.getByLabel('Your idea').inputValue()).toBe('');
	await author.getByRole('link', { name: 'Your ideas' }).click();
	await author.shows('article p', 'Ideas · 0 votes');
	const loadedAt = await author.locator('time').getAttribute('datetime');
	await author.reload();
	expect(await author.locator('time').getAttribute('datetime')).toBe(loadedAt);

	const voted = other.waitForResponse(/vote$/);
	await other
		.locator('article', { hasText: 'Export to CSV' })
		.getByRole('button', { name: 'Vote (0)' })
		.click();
	await voted;
	await author.reload();
	await author.shows('article p', 'Ideas · 1 vote');
	await other.goto(`${site.url}/ideas`);
	await other.getByText('You have none yet').waitFor();
	expect((await site.fetch('/ideas')).status).toBe(303);
});

test('the landing page keeps its totals in the browser', async () => {
	const tab = await newTab();
	for (const _ of [1, 2]) {
		await tab.goto(site.url);
		await tab.getByText(/Ideas: \d+ · Shipped: 2/).waitFor();
	}
	expect(tab.remoteCalls('getTotals')).toHaveLength(1);
});
