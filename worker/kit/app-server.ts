// Server code gets this module when it imports `$app/server`. It is SvelteKit's own, except that we
// see what each function given to `query.live` returns, which tells whether user code filters it.

import { query as kitQuery } from '$app/server';
import { waitUntil } from 'cloudflare:workers';
import { pause } from '../core/deadline.ts';
import { scope } from '../core/scope.ts';
import { CLEAN_UP_MS } from '../core/tuning.ts';

export * from '$app/server';

type AnyFunction = (...args: unknown[]) => unknown;

/** The runtime ends a request as soon as its client has gone, before a generator's `finally` can do any I/O. */
function allowCleanUp(): void {
	waitUntil(pause(CLEAN_UP_MS));
}

function observed(fn: AnyFunction): AnyFunction {
	return (...args) => {
		const { request, runLiveFunction } = scope.getStore() ?? {};
		request?.signal.addEventListener('abort', allowCleanUp);
		return runLiveFunction ? runLiveFunction(() => fn(...args)) : fn(...args);
	};
}

function defineLive(validateOrFn: unknown, fn?: AnyFunction): unknown {
	const define = kitQuery.live as AnyFunction;
	return fn ? define(validateOrFn, observed(fn)) : define(observed(validateOrFn as AnyFunction));
}

export const query = /* @__PURE__ */ Object.assign(
	(...args: unknown[]) => (kitQuery as AnyFunction)(...args),
	kitQuery,
	{ live: defineLive }
) as typeof kitQuery;
