import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fixture } from './fixtures.ts';
import { REPOSITORY } from './project.ts';

/** Settings for `deploy` that add an isolate of the app for each name, in the data centre that it maps to. */
export async function centres(isolates, appName = 'app') {
	const root = await fixture(appName);
	const contents = readFileSync(join(REPOSITORY, 'test/fixtures/data-centre.js'), 'utf8').replaceAll(
		"'APP'",
		"'./worker.js'"
	);
	const wrapper = { type: 'ESModule', path: join(root, 'upload/centre.js'), contents };

	return {
		others: (app) =>
			Object.entries(isolates).map(([name, CENTRE]) => ({
				...app,
				name,
				modules: [wrapper, ...app.modules],
				bindings: { ...app.bindings, CENTRE },
				durableObjects: { OBJECTS: { className: 'EdgeLive', scriptName: app.name } }
			}))
	};
}

/** A client of one of those isolates. */
export async function isolateOf(site, name) {
	const worker = await site.runtime().getWorker(name);
	const fetch = (path, init) => worker.fetch(site.url + path, { redirect: 'manual', ...init });
	return {
		fetch,
		/** Changes what is broken, and resolves with the counts. */
		centre: async (changes = {}) =>
			(await fetch('/centre', { method: 'POST', body: JSON.stringify(changes) })).json()
	};
}
