import { keepIfEditable } from './core/editable-request.ts';
import { handle } from './handler.ts';

export interface Handler {
	/** The app takes its bindings from `cloudflare:workers`, so `env` and `ctx` may be left out. */
	fetch(request: Request, env?: unknown, ctx?: unknown): Promise<Response>;
}

/**
 * The SvelteKit app, for a `fetch` of your own in `src/worker.ts` to wrap.
 *
 * @example
 * export default {
 *   fetch: (request) => (isMine(request) ? mine(request) : handler.fetch(request))
 * };
 */
export const handler: Handler = { fetch: (request) => handle(keepIfEditable(request)) };
