// The Worker's entry under `vite dev`. It runs in Node, and Vite evaluates it afresh after each edit.

import type { Server } from '@sveltejs/kit';
import { env, exports, waitUntil } from 'cloudflare:workers';
import { parse, stringify } from 'devalue';
import type { DevApp, DevHost } from '../../protocol/dev.ts';
import { handle, install } from '../handler.ts';
import { handler } from '../index.ts';
import { ready } from '../kit/server.ts';
import { startLive } from '../live-entry.ts';
import { call } from '../live/common/call-object.ts';
import type { Address } from '../live/common/calls.ts';
import { definedNames, findDefinition } from '../live/common/registry.ts';
import { runner } from '../live/object/runner.ts';
import { servePost } from '../live/serve/post.ts';
import { ownOriginFetch } from '../request/own-origin.ts';
import { withOwnWorker } from '../request/own-worker.ts';
import { checkDefinition } from './definitions.ts';
import { unpack, type Effect, type EventName } from './events.ts';
import type { Handled, Job } from './jobs.ts';
import { runRoomWithAdvice } from './returned-state.ts';

type Host = DevHost<Request, Response, typeof fetch>;

let host: Host;

export function start(given: Host): DevApp<Request, Response> {
	if (host !== given) {
		host = given;
		install({
			manifest: host.manifest,
			server: server(),
			serverHooks: async () => ({ init: startKit }),
			universalHooks: host.importHooks,
			checkDefinition: (...args) => host.noteDefinition(checkDefinition(...args)),
			live: live(),
			presence: { servePost }
		});
		host.wrapFetch((network) => ownOriginFetch(answerInProcess, network));
	}
	return {
		fetch: (request) => dispatch('fetch', request, waitUntil) as Promise<Response>,
		runJob: async (message) => stringify(await run(parse(message))),
		renewViewers
	};
}

async function answerInProcess(...args: Parameters<typeof handle>): Promise<Response> {
	return (await host.respondBefore(args[0])) ?? handle(...args);
}

function server(): Server {
	return { init: startKit, respond: (request) => host.respond(request) };
}

/** SvelteKit's middleware runs `init` before any answer, and gives this one without the `handle` hook. */
async function startKit(): Promise<void> {
	await (await host.respond(new Request(`http://localhost${host.manifest.appPath}/env.js`))).text();
}

function live(): ReturnType<typeof startLive> {
	return startLive({
		definitions: {
			get: (name) => () => host.importDefinitions(() => definedNames.includes(name))
		}
	});
}

/** Calls a handler of the Worker's default export, as the runtime would. */
async function dispatch(name: string, event: unknown, extend: typeof waitUntil): Promise<unknown> {
	// First, because instrumentation must run before the user's module.
	await ready();
	const worker = withOwnWorker(handler.fetch, await host.importOwnWorker());
	const ctx = { waitUntil: extend, passThroughOnException() {}, exports, props: {} };
	const handlers = typeof worker === 'function' ? new worker(ctx, env) : worker;

	if (handlers[name]) return handlers[name](event, env, ctx);
	throw new Error(`A ${name} event arrived, and the default export of src/worker.ts has no ${name}().`);
}

function run(job: Job): Promise<unknown> {
	if (job.type === 'event') return handleEvent(job.name, job.data);
	host.inUse.add(JSON.stringify(job.args[0]));
	return job.type === 'room'
		? runRoomWithAdvice(...job.args)
		: Reflect.apply(runner[job.type], runner, job.args);
}

async function handleEvent(name: EventName, data: unknown): Promise<Handled> {
	const effects: Effect[] = [];
	const extensions: unknown[] = [];
	try {
		await dispatch(name, unpack(name, data, effects), (promise) => extensions.push(promise));
		await Promise.all(extensions);
		return { effects };
	} catch (error) {
		console.error(error);
		return { effects, error: String(error) };
	}
}

async function renewViewers(): Promise<void> {
	await ready();
	// A copy, because viewers who come back add their value again.
	for (const text of Array.from(host.inUse)) {
		const address: Address = JSON.parse(text);
		// Throws while the module has an error. Viewers then keep what they have, until it is mended.
		await findDefinition(address.name);
		host.inUse.delete(text);
		await call(address, { type: 'disconnect' });
		// A load of the old code may still be running.
		if (address.kind === 'shared') await call(address, { type: 'refresh' });
	}
}
