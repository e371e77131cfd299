// The Worker that Miniflare runs under `vite dev`. Of the app's code it holds only the user's own classes.

import { parse, stringify } from 'devalue';
import type { Manifest } from '../../protocol/build.ts';
import { APP_BINDING, JOBS_BINDING, type ServiceRelay } from '../../protocol/dev.ts';
import { useWatchers } from '../cache/invalidation/watchers.ts';
import { binding, deployment, setApp, type App } from '../core/app.ts';
import { refreshWatched } from '../live/api/refresh-watched.ts';
import { fail, type Outcome } from '../live/common/calls.ts';
import { configure } from '../live/common/setup.ts';
import { LiveObject } from '../live/object/live-object.ts';
import type { Runner } from '../live/object/ports.ts';
import { Presence } from '../live/object/presence/presence.ts';
import { pack, replay, type EventName } from './events.ts';
import type { Handled, Job } from './jobs.ts';
import { reportOf } from './object-report.ts';

async function inNode<T>(job: Job): Promise<T> {
	const body = stringify(job);
	const response = await binding<Fetcher>(JOBS_BINDING).fetch('http://jobs.invalid', {
		method: 'POST',
		body
	});
	if (!response.ok) throw new Error(await response.text());
	return parse(await response.text());
}

function attempt<T>(job: Job): Promise<Outcome<T>> {
	return inNode<Outcome<T>>(job).catch((error: Error) => fail(error.message));
}

const runner: Runner = {
	load: (...args) => attempt({ type: 'load', args }),
	room: (...args) => attempt({ type: 'room', args }),
	effect: (...args) => attempt({ type: 'effect', args }),
	views: (...args) => attempt({ type: 'views', args }),
	status: (...args) => attempt({ type: 'status', args })
};

export class EdgeLive extends LiveObject implements ServiceRelay {
	constructor(ctx: DurableObjectState, env: Cloudflare.Env) {
		super(ctx, env, deployment(), runner, Presence);
	}

	report(): string {
		return JSON.stringify(reportOf(this.ctx.storage.kv, this.ctx.getWebSockets()));
	}

	callService(name: string, method: string, args: unknown[]): unknown {
		return binding<Record<string, (...args: unknown[]) => unknown>>(name)[method]!(...args);
	}
}

async function relay(name: EventName, event: unknown): Promise<void> {
	const { effects, error } = await inNode<Handled>({ type: 'event', name, data: await pack(name, event) });
	await replay(event, effects);
	if (error !== undefined) throw new Error(error);
}

export function start(manifest: Manifest, universalHooks: App['universalHooks']): ExportedHandler {
	// So that the user's classes can call live values. Node evaluates the same modules, and reports their mistakes.
	const parts: Partial<App> = { manifest, universalHooks, checkDefinition() {} };
	setApp(parts as App);
	configure({ definitions: new Map() });
	useWatchers(refreshWatched);

	return {
		fetch: (request) => binding<Fetcher>(APP_BINDING).fetch(request),
		scheduled: (event) => relay('scheduled', event),
		queue: (event) => relay('queue', event),
		email: (event) => relay('email', event),
		tail: (event) => relay('tail', event)
	};
}
