import { waitUntil } from 'cloudflare:workers';
import { KEYS, type Sighting } from '../../protocol/kv.ts';
import { app } from '../core/app.ts';

const INTERVAL_MS = 60 * 60_000;

let nextCheck = 0;

/** Only a build that runs can tell that it was deployed. `upload` prunes by these notes. */
export function noteThatWeRun(kv: KVNamespace): void {
	if (Date.now() < nextCheck) return;
	nextCheck = Date.now() + INTERVAL_MS;
	waitUntil(takeOver(kv).catch((error) => console.warn('Could not note the running build in KV:', error)));
}

async function takeOver(kv: KVNamespace): Promise<void> {
	const build = app.manifest.deployment;
	if ((await kv.get(KEYS.running)) === build) return;
	await kv.put(KEYS.seen + build, '', { metadata: { at: Date.now() } satisfies Sighting });
	await kv.put(KEYS.running, build);
}
