// Live data with the official adapter: an object rings, and each viewer's generator reads D1 again.

import { command, getRequestEvent, query } from '$app/server';
import { env } from 'cloudflare:workers';

export const watch = query.live('unchecked', async function* (key: string) {
	const { signal } = getRequestEvent().request;
	const { webSocket } = await env.BELL.getByName(key).fetch('http://bell', {
		headers: { upgrade: 'websocket' }
	});
	let rung: PromiseWithResolvers<void>;
	webSocket!.addEventListener('message', () => rung.resolve());
	webSocket!.accept();

	while (!signal.aborted) {
		rung = Promise.withResolvers();
		yield await env.DB.prepare('SELECT body FROM boards WHERE key = ?').bind(key).first<string>('body');
		await rung.promise;
	}
});

export const write = command('unchecked', async ([key, body]: [string, string]) => {
	await env.DB.prepare('REPLACE INTO boards VALUES (?, ?)').bind(key, body).run();
	await env.BELL.getByName(key).send('changed');
});
