import { createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { browserForFile } from './support/browser.ts';
import { mustRun } from './support/project.ts';
import { copyExample, edit, GENERATOR, libraryForFile, PYTHON, runScript, SECRET } from './support/python.ts';

const library = libraryForFile();
const newTab = browserForFile();

const row = (tab, title) => tab.getByRole('listitem').filter({ hasText: title });
const available = (tab, title) => expect.poll(() => row(tab, title).locator('.available').allTextContents());
const callsOf = (name) => library.calls.filter(({ call }) => call === name);

/** Resolves once the page has hydrated and the shelf has it as a viewer. */
async function visit(tab?) {
	tab ??= await newTab();
	await tab.goto('about:blank');
	let connected = false;
	tab.once('websocket', (socket) => socket.once('framereceived', () => (connected = true)));
	await tab.goto(library.site.url);
	await expect.poll(() => connected).toBe(true);
	return tab;
}

async function signIn(name, tab?) {
	tab = await visit(tab);
	await tab.getByLabel('Any name').fill(name);
	await tab.getByRole('button', { name: 'Sign in' }).click();
	await tab.shows('#me', `Signed in as ${name}, with 0 on loan.`);
	return tab;
}

/** Runs `write`, and waits until the app has answered the webhook that follows it. */
async function announced(write) {
	const before = library.webhooks.length;
	await write();
	await expect.poll(() => library.webhooks.slice(before)).toEqual([204]);
}

function postToService(path, body, cookie = '') {
	const headers = { 'content-type': 'application/json', cookie };
	return fetch(library.service.url + path, { method: 'POST', headers, body: JSON.stringify(body) });
}

const serviceSession = async () =>
	(await postToService('/session', { name: 'Librarian' })).headers.get('set-cookie').split(';')[0];

function webhook({ age = 0, secret = SECRET } = {}) {
	const [timestamp, body] = [String(Math.round(Date.now() / 1000) - age), '{}'];
	const signature = createHmac('sha256', secret).update(`${timestamp}.${body}`).digest('hex');
	return { body, headers: { 'webhook-timestamp': timestamp, 'webhook-signature': signature } };
}

async function deliver({ body, headers }) {
	const init = { method: 'POST', body, headers: { ...headers, 'content-type': 'application/json' } };
	return (await fetch(`${library.site.url}/webhooks/shelf`, init)).status;
}

test('a prerender() result comes from the build, and the service is not asked again', async () => {
	const tab = await visit();
	await tab.shows('#rules', 'Borrow up to 2 books, for 21 days each.');
	expect(callsOf('GET /rules')).toEqual([]);
});

test('two browsers see a loan, and a change that was made in Python alone', async () => {
	const [ada, grace] = [await signIn('Ada'), await signIn('Grace')];

	await announced(() => row(ada, 'Middlemarch').getByRole('button', { name: 'Borrow' }).click());
	await ada.shows('#me', 'Signed in as Ada, with 1 on loan.');
	for (const tab of [ada, grace]) await available(tab, 'Middlemarch').toEqual(['0 available']);
	await grace.shows('#me', 'Signed in as Grace, with 0 on loan.');

	const loads = callsOf('GET /books').length;
	const cookie = await serviceSession();
	await announced(() => postToService('/books', { title: 'Dracula', year: 1897 }, cookie));
	for (const tab of [ada, grace]) await available(tab, 'Dracula').toEqual(['1 available']);
	expect(callsOf('GET /books')).toHaveLength(loads + 1);

	await announced(() => row(ada, 'Middlemarch').getByRole('button', { name: 'Return' }).click());
	await available(grace, 'Middlemarch').toEqual(['1 available']);
	expect([...ada.errors, ...grace.errors]).toEqual([]);
});

test("a command that the service refuses shows the service's reason", async () => {
	const tab = await signIn('Mary');
	const [{ value }] = await tab.context().cookies();
	for (const id of [1, 3])
		await announced(() => postToService(`/loans/${id}`, undefined, `session=${value}`));

	await row(tab, 'Middlemarch').getByRole('button', { name: 'Borrow' }).click();
	await tab.shows('[role=alert]', 'Return a book first.');
});

test('a 422 answer becomes the issues of the fields that it names', async () => {
	const tab = await signIn('Jane');
	async function add(title, year) {
		await tab.getByLabel('Title').fill(title);
		await tab.getByLabel('Year').fill(String(year));
		await tab.getByRole('button', { name: 'Add' }).click();
	}
	const issuesOf = (label) => `.field:has(label:text("${label}")) .issue`;

	// Each version of Pydantic has words of its own.
	const answer = await postToService('/books', { title: ' ', year: 815 }, await serviceSession());
	const [title, year] = (await answer.json()).detail.map(({ msg }) => msg);
	expect(year).toContain('1450');
	await add(' ', 815);
	await tab.shows(issuesOf('Title'), title);
	await tab.shows(issuesOf('Year'), year);

	await add('frankenstein', 1818);
	await tab.shows(issuesOf('Title'), 'The library has this book.');
	await tab.shows(issuesOf('Year'), []);

	await announced(() => add('Emma', 1815));
	await available(tab, 'Emma').toEqual(['1 available']);
	await tab.shows('.field .issue', []);
});

test('the service gets its own cookie and no other, and the shared value is loaded with none', async () => {
	const tab = await newTab({ extraHTTPHeaders: { authorization: 'Bearer private' } });
	await tab.context().addCookies([{ name: 'analytics', value: 'private', url: library.site.url }]);
	await visit(await signIn('Charlotte', tab));
	const session = (await tab.context().cookies()).find(({ name }) => name === 'session');
	expect(session).toMatchObject({ httpOnly: true, sameSite: 'Lax' });
	expect(callsOf('GET /me').at(-1).headers.cookie).toBe(`session=${session.value}`);

	const loads = callsOf('GET /books').length;
	const { body, headers } = webhook();
	expect(await deliver({ body, headers: { ...headers, cookie: `session=${session.value}` } })).toBe(204);
	expect(callsOf('GET /books').length).toBeGreaterThan(loads);

	expect(callsOf('GET /books').filter((load) => 'cookie' in load.headers)).toEqual([]);
	expect(JSON.stringify(library.calls)).not.toContain('private');
});

test('a webhook that is unsigned, altered or old is refused, and loads nothing', async () => {
	await visit();
	const [fresh, old] = [webhook(), webhook({ age: 600 })];
	const refused = {
		unsigned: { body: '{}', headers: {} },
		'another secret': webhook({ secret: 'a guess' }),
		'another body': { ...fresh, body: '{ }' },
		'a short signature': { ...fresh, headers: { ...fresh.headers, 'webhook-signature': 'ab' } },
		replayed: old,
		'replayed with a new timestamp': {
			...old,
			headers: { ...old.headers, 'webhook-timestamp': fresh.headers['webhook-timestamp'] }
		},
		'from the future': webhook({ age: -600 })
	};

	const loads = callsOf('GET /books').length;
	for (const [name, request] of Object.entries(refused)) expect(await deliver(request), name).toBe(401);
	expect(callsOf('GET /books')).toHaveLength(loads);

	expect(await deliver(fresh)).toBe(204);
	expect(callsOf('GET /books')).toHaveLength(loads + 1);
});

test('the app was built with the types and calls of the running service', async () => {
	const { root, service } = library;
	await mustRun(root, [GENERATOR, '--input', `${service.url}/openapi.json`, '--output', 'served'], {
		PYTHON
	});

	// A document that is fetched also gives its address as a type.
	const read = (...path) => readFileSync(join(root, ...path), 'utf8').replace(/baseUrl: .*/, '');
	for (const file of ['types.gen.ts', 'sdk.gen.ts']) {
		expect(read('src/lib/server/api', file)).toBe(read('served', file));
	}
});

test("a changed Python model fails the app's type check, where the app uses it and nowhere else", async () => {
	const root = copyExample();
	edit(root, 'service/models.py', 'loan_days: int', 'days: int');
	edit(root, 'service/main.py', 'loan_days=21', 'days=21');
	edit(root, 'service/models.py', 'title: Text', 'title: Text\n    author: Text');

	const { ok, output } = await runScript(root, 'check', '--output=machine');
	expect(ok).toBe(false);
	expect(output.match(/ (ERROR|WARNING) .*/g).toSorted()).toEqual([
		expect.stringMatching(/\+page\.svelte.*Property 'loan_days' does not exist on type 'Rules'/),
		expect.stringMatching(/library\.remote\.ts.*Property 'author' is missing/)
	]);
});

// This comes last, since it stops the service.
test('while the service is down, viewers keep the shelf and a command fails with no details', async () => {
	const tab = await visit(await signIn('Emily'));
	await library.service.stop();

	await row(tab, 'Middlemarch').getByRole('button', { name: 'Borrow' }).click();
	await tab.shows('[role=alert]', 'That failed. Try again.');
	expect(await deliver(webhook())).toBe(500);
	await available(tab, 'Middlemarch').toEqual(['1 available']);
});
