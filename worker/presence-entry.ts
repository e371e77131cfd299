import type { Features } from './handler.ts';
import { usePresence } from './live/object/edge-live.ts';
import { Presence } from './live/object/presence/presence.ts';
import { servePost } from './live/serve/post.ts';

/** Called once by the generated entry, in an app that defines a presence. */
export function startPresence(): Features['presence'] {
	usePresence(Presence);
	return { servePost };
}
