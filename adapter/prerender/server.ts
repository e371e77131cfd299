// Stands between SvelteKit's build and the app's server, to know which phase the app's code runs in.
// test/adapter/prerender/prerendering.test.ts pins the names that this relies on.

import { warnOfDoubts } from './doubts.ts';
import { need, phase, phases, refuse, report, type SetUp } from './phase.ts';
import { asUnknown, guessIn, hasGuessedText } from './unknown.ts';

interface Instance {
	init(): Promise<void>;
	respond(request: Request, options: RespondOptions): Promise<Response>;
}

interface RespondOptions {
	prerendering?: { dependencies: Map<string, { body: unknown }> };
}

type Configure = (options: { env?: object }) => Promise<Instance>;
type Resolve = (...args: unknown[]) => unknown;
type Handle = (input: { resolve: Resolve }) => unknown;

export function wrapConfigure(configure: Configure, vars: object): Configure {
	return async (options) => {
		// For `$app/env/*`. As under `vite dev`, `.env` and the shell win.
		const instance = await phases.run({ kind: 'set-up' }, configure, {
			...options,
			env: { ...vars, ...options.env }
		});
		return { ...instance, init: () => init(instance), respond: (...args) => respond(instance, ...args) };
	};
}

export function wrapHandle(handle: Handle | undefined): Handle | undefined {
	if (!handle) return undefined;
	return async (input) => {
		const page = phase();
		const resolve: Resolve = (...args) => phases.run(page, input.resolve, ...args);
		const response = await phases.run({ ...page, kind: 'hook' }, handle, { ...input, resolve });
		const unknown = asUnknown(response);
		if (unknown) need(unknown.name);
		return response;
	};
}

async function init(instance: Instance): Promise<void> {
	const setUp: SetUp = { kind: 'set-up' };
	try {
		await phases.run(setUp, instance.init);
	} catch (error) {
		if (!setUp.held) throw error;
		console.error(error);
		refuse(setUp.held, 'in the `init` hook');
	}
}

async function respond(instance: Instance, request: Request, options: RespondOptions): Promise<Response> {
	const path = new URL(request.url).pathname;
	const response = await phases.run({ kind: 'page', path }, instance.respond, request, options);
	warnOfDoubts();
	if (!hasGuessedText()) return response;

	// A package may have kept the text that it made of an unknown.
	const data = [...(options.prerendering?.dependencies.values() ?? [])].map(({ body }) => body);
	const texts = [await response.clone().text(), response.headers.get('location'), ...data];
	const name = guessIn(texts.filter((text) => typeof text === 'string').join());
	if (name) report(name, path);
	return response;
}
