import { deployment } from '../../core/app.ts';
import { LiveObject } from './live-object.ts';
import type { Presence } from './presence/presence.ts';
import { runner } from './runner.ts';

let PresenceClass: typeof Presence | undefined;

export function usePresence(given: typeof Presence): void {
	PresenceClass = given;
}

/** The Durable Object that the wrangler file declares. It runs the app's definitions itself. */
export class EdgeLive extends LiveObject {
	constructor(ctx: DurableObjectState, env: Cloudflare.Env) {
		super(ctx, env, deployment(), runner, PresenceClass);
	}
}
