import { deployment } from '../../core/app.ts';
import { LiveObject } from './live-object.ts';
import { runner } from './runner.ts';

/** The Durable Object that the wrangler file declares. It runs the app's definitions itself. */
export class EdgeLive extends LiveObject {
	constructor(ctx: DurableObjectState, env: Cloudflare.Env) {
		super(ctx, env, deployment(), runner);
	}
}
