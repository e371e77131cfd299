import { AsyncLocalStorage } from 'node:async_hooks';
import { app } from './app.ts';
import { scope } from './scope.ts';

/** What running code needs in order to fetch the app's own URLs, whether or not it has a request. */
export interface Caller {
	/** Those that are known to be the app's. */
	origins: string[];
	/** As in `Scope`. */
	depth: number;
}

/** Set below a loader, an effect and a memo's function. */
export const withoutRequest = /* @__PURE__ */ new AsyncLocalStorage<Caller>();

export function currentCaller(): Caller | undefined {
	const request = scope.getStore();
	return request ? { origins: [request.origin], depth: request.depth } : withoutRequest.getStore();
}

/** A caller that no request has led to. `paths.origin` is the app's, even if no call has said so. */
export function withOrigins(origins: string[] = []): Caller {
	const { ownOrigin } = app.manifest;
	return { origins: ownOrigin ? [...origins, ownOrigin] : origins, depth: 0 };
}
