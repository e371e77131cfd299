import { startApp } from 'sveltekit-adapter-edge/testing';
import { expect, test } from 'vitest';

test('your ideas are behind the sign-in, and a session outlives a restart', async () => {
	await using app = await startApp();
	expect((await app.fetch('/ideas')).headers.get('location')).toBe('/sign-in');

	await app.env.DB.exec(
		"INSERT INTO visitors VALUES (1, 'Ada'); INSERT INTO sessions VALUES ('secret', 1, 9e9); UPDATE cards SET author_id = 1 WHERE id = 6"
	);
	await app.restart();

	const page = await app.fetch('/ideas', { headers: { cookie: 'session=secret' } });
	expect(await page.text()).toContain('A dark theme');
});

test('the nightly job deletes expired sessions, and no others', async () => {
	await using app = await startApp();
	await app.env.DB.exec(
		"INSERT INTO visitors VALUES (1, 'Ada'); INSERT INTO sessions VALUES ('old', 1, 1), ('new', 1, 9e9)"
	);

	await app.scheduled('0 3 * * *');
	expect(await app.env.DB.prepare('SELECT token FROM sessions').raw()).toEqual([['new']]);
});
