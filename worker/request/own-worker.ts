// Joins the default export of the user's `src/worker.ts` with the app.

import { carriedContext, newContext } from '../cache/context.ts';
import { withEditableHeaders } from '../core/editable-request.ts';
import { guardOwnAnswer } from '../core/private.ts';
import { parseUrl } from '../core/request-url.ts';
import { finishIfWrite } from '../core/run-to-end.ts';
import { ready } from '../kit/server.ts';

type Fetch = (request: Request) => Promise<Response>;
export type Method = (...args: unknown[]) => unknown;
export type Handlers = Record<string, Method | undefined>;
export type Entrypoint = new (ctx: unknown, env: unknown) => Handlers;

const EVENTS = ['fetch', 'scheduled', 'queue', 'email', 'tail', 'trace', 'connect'];

/** `own` is an object of handlers, a `WorkerEntrypoint` class, or nothing. */
export function withOwnWorker(appFetch: Fetch, own: unknown): Handlers | Entrypoint {
	if (typeof own !== 'function')
		return { ...(own as object), ...afterInit(appFetch, (own ?? {}) as Handlers, own) };

	class Joined extends (own as new () => object) {}
	Object.assign(Joined.prototype, afterInit(appFetch, own.prototype));
	return Joined as unknown as Entrypoint;
}

/** Each handler waits for the app's `init` hook. Without a `self`, it runs on the instance that was called. */
function afterInit(appFetch: Fetch, own: Handlers, self?: unknown): Handlers {
	const handlers: Handlers = { fetch: appFetch as Method };

	for (const name of EVENTS) {
		const method = own[name];
		if (typeof method !== 'function') continue;
		handlers[name] = function (this: unknown, ...args) {
			if (name === 'fetch') args[0] = withEditableHeaders(args[0] as Request);
			const context = newContext(name === 'fetch' ? parseUrl((args[0] as Request).url).origin : undefined);
			const run = (): Promise<unknown> =>
				ready().then(() => carriedContext.run(context, () => method.apply(self ?? this, args)));
			return name === 'fetch' ? finishIfWrite(args[0] as Request, guardOwnAnswer(run)) : run();
		};
	}
	return handlers;
}
