import { join } from 'node:path';
import { expect, test } from 'vitest';
import { browserForFile } from './support/browser.ts';
import { deployForFile } from './support/deploy.ts';
import { fixture } from './support/fixtures.ts';
import { mustRun } from './support/project.ts';

const root = await fixture('example');
await mustRun(root, ['wrangler', 'd1', 'migrations', 'apply', 'DB', '--local']);

const site = deployForFile('example', { storage: join(root, '.wrangler/state/v3') });
const newTab = browserForFile();

async function signIn(name) {
	const tab = await newTab();
	await tab.goto(`${site.url}/sign-in`, { waitUntil: 'networkidle' });
	await tab.getByRole('textbox').fill(name);
	await tab.getByRole('button', { name: 'Sign in' }).click();
	await tab.shows('[role=status]', 'Connected');
	return tab;
}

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

test('the cron job deletes expired sessions, and no others', async () => {
	const db = await site.runtime().getD1Database('DB');
	await db.exec(
		"INSERT INTO visitors VALUES (99, 'Old'); INSERT INTO sessions VALUES ('old', 99, 1), ('new', 99, 9e9)"
	);

	expect(await site.text('/cdn-cgi/local/scheduled')).toBe('ok');
	expect(await db.prepare('SELECT token FROM sessions WHERE visitor_id = 99').raw()).toEqual([['new']]);
});

test('the news page is cached until its form revalidates it', async () => {
	await expect.poll(async () => (await site.fetch('/news')).headers.get('x-edge-cache')).toBe('hit');
	const tab = await signIn('Editor');
	await tab.getByRole('link', { name: 'News' }).click();
	await tab.getByLabel('Your news').fill('Labels have shipped');
	await tab.getByRole('button', { name: 'Post' }).click();

	await tab.locator('article', { hasText: 'Labels have shipped' }).waitFor();
	expect(await site.text('/news')).toContain('Labels have shipped');
});

test('the landing page keeps its totals in the browser', async () => {
	const tab = await newTab();
	for (const _ of [1, 2]) {
		await tab.goto(site.url);
		await tab.getByText(/Ideas: \d+ · Shipped: 2/).waitFor();
	}
	expect(tab.remoteCalls('getTotals')).toHaveLength(1);
});
