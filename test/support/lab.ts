import { once } from 'node:events';
import { createServer } from 'node:http';

/**
 * The fixtures' database: a server on loopback whose answers a test sets, counts and holds back.
 * An answer is `{ value }`, `{ status }` for an `error()`, `{ crash }` for a throw, or `{ odd }`.
 */
export async function startLab() {
	const answers = new Map();
	const reads = new Map();
	const holds = new Map();

	async function answer(url) {
		const key = new URL(url, 'http://lab').searchParams.get('key');
		reads.set(key, (reads.get(key) ?? 0) + 1);
		// Read first, so that a held answer is as old as a slow query's.
		const body = JSON.stringify(answers.get(key) ?? { value: 0 });
		await holds.get(key)?.promise;
		return body;
	}

	const server = createServer(async (request, response) => response.end(await answer(request.url)));
	await once(server.listen(0, '127.0.0.1'), 'listening');

	return {
		url: `http://127.0.0.1:${server.address().port}`,
		answer,
		set: (key, value) => answers.set(key, { value }),
		fail: (key, fault) => answers.set(key, fault),
		reads: (key) => reads.get(key) ?? 0,
		/** Holds back answers for `key` until the returned function is called. */
		hold(key) {
			const hold = Promise.withResolvers();
			holds.set(key, hold);
			return () => {
				if (holds.get(key) === hold) holds.delete(key);
				hold.resolve();
			};
		},
		stop() {
			server.closeAllConnections();
			server.close();
		}
	};
}
