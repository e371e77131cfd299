import { parse, stringify } from 'devalue';

let keys = 0;

/** A key that no other test uses. */
export function freshKey() {
	return `key-${++keys}`;
}

/** Ways to talk to the `app` fixture at `site.url`, however it is being served. */
export function clientOf(site) {
	let ids;

	const client = {
		fetch: (path, init = {}) => fetch(site.url + path, { redirect: 'manual', ...init }),
		text: async (path, init) => (await client.fetch(path, init)).text(),
		json: async (path, init) => (await client.fetch(path, init)).json(),

		/** The path that SvelteKit's client asks for. */
		async remotePath(name, argument, separator = '?payload=') {
			const id = (await (ids ??= client.json('/ids')))[name];
			const payload =
				argument === undefined ? '' : separator + Buffer.from(stringify(argument)).toString('base64url');
			return `/_app/remote/${id}${payload}`;
		},

		/** Changes what the `board` value loads, and announces it. */
		write(key, value) {
			site.lab.set(key, value);
			return client.handle('board', key).refresh();
		},

		/** A handle of one of the fixture's live values, whose methods run in an endpoint. */
		handle: (name, key) =>
			new Proxy(
				{},
				{
					get:
						(_, method) =>
						async (...args) => {
							const body = stringify({ name, key, method, args });
							const headers = { 'content-type': 'application/json' };
							const { result, error } = parse(await client.text('/call', { method: 'POST', body, headers }));
							if (error) throw Object.assign(new Error(error.message), error);
							return result;
						}
				}
			)
	};
	return client;
}
