import { waitUntil } from 'cloudflare:workers';
import { KEYS, type DeployMarker } from '../../protocol/kv.ts';
import { app } from '../core/app.ts';
import { MARKER_CHECK_MS } from './tuning.ts';

let nextCheck = 0;

/** Only a build that runs can tell that it was deployed. `upload` prunes by these notes. */
export function markDeployed(kv: KVNamespace): void {
	if (Date.now() < nextCheck) return;
	nextCheck = Date.now() + MARKER_CHECK_MS;
	waitUntil(takeOver(kv).catch((error) => console.warn('Could not note the running build in KV:', error)));
}

async function takeOver(kv: KVNamespace): Promise<void> {
	const build = app.manifest.deployment;
	if ((await kv.get(KEYS.running)) === build) return;
	await kv.put(KEYS.seen + build, '', { metadata: { at: Date.now() } satisfies DeployMarker });
	await kv.put(KEYS.running, build);
}
