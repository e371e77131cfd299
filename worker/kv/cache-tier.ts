// `kv: { cache: true }`: keeps cached pages, results and memos in KV too, for every data centre.

import { CACHE_PREFIX } from '../../protocol/kv.ts';
import type { Entry } from '../cache/entries.ts';
import type { GlobalTier } from '../cache/global-tier.ts';
import { app, binding } from '../core/app.ts';
import { sha256 } from '../core/digest.ts';
import { CACHE_KV_CALLS, FAULT_LOG_MS, LONGEST_TTL_SECONDS, STALE_SECONDS } from './tuning.ts';

const NEWLINE = 10;

let loggedAt = -Infinity;

/** A value is the entry's facts as one line of JSON, and then its body. They can be too long for KV's metadata. */
export const kvTier: GlobalTier = (id, lifetime, visit) => {
	async function attempt<T>(work: (kv: KVNamespace, key: string) => Promise<T>): Promise<T | undefined> {
		// The build may run in an environment that lacks the binding.
		const kv = binding<KVNamespace | undefined>(app.manifest.kv!.binding);
		if (!kv || ++visit.kvCalls > CACHE_KV_CALLS) return undefined;
		try {
			return await work(kv, CACHE_PREFIX + (await sha256(id)));
		} catch (error) {
			if (Date.now() - loggedAt < FAULT_LOG_MS) return undefined;
			loggedAt = Date.now();
			console.warn(
				'KV failed for a cached entry, which counts as a miss. It allows one write a second to a key, and 1,000 a day on the Free plan.',
				error
			);
			return undefined;
		}
	}

	return {
		read: () =>
			attempt(async (kv, key): Promise<Entry | undefined> => {
				const stored = await kv.get(key, 'arrayBuffer');
				if (!stored) return undefined;
				const bytes = new Uint8Array(stored);
				const end = bytes.indexOf(NEWLINE);
				return {
					...JSON.parse(new TextDecoder().decode(bytes.subarray(0, end))),
					body: bytes.subarray(end + 1)
				};
			}),

		write: ({ body, ...facts }) =>
			attempt(async (kv, key) => {
				const expirationTtl = Math.min(Math.ceil(lifetime / 1000) + STALE_SECONDS, LONGEST_TTL_SECONDS);
				const value = await new Blob([`${JSON.stringify(facts)}\n`, body as Uint8Array]).arrayBuffer();
				await kv.put(key, value, { expirationTtl });
			}),

		delete: () => attempt((kv, key) => kv.delete(key))
	};
};
