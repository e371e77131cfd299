// Where a data centre keeps a memo's results: in the isolate, and in the Cache API as far as a request may call it.

import { sha256 } from '../../core/digest.ts';
import type { Visit } from '../context.ts';
import { cacheKey, cacheTier, type Entry, type Tier } from '../entries.ts';
import { MEMO_CACHE_CALLS, MEMORY_BYTES, MEMORY_ENTRY_BYTES, MEMORY_OVERHEAD_BYTES } from '../tuning.ts';

/** The least recently used first. */
const memory = new Map<string, { entry: Entry; bytes: number }>();
let memoryBytes = 0;

export function tiersOf(id: string, visit: Visit): Tier[] {
	// The Cache API wants a host of the Worker's, and only a request tells one.
	return visit.origin ? [memoryTier(id), limitedCacheTier(id, visit.origin, visit)] : [memoryTier(id)];
}

function memoryTier(id: string): Tier {
	return {
		read() {
			const kept = memory.get(id);
			if (kept && memory.delete(id)) memory.set(id, kept);
			return kept?.entry;
		},
		write(entry) {
			forget(id);
			const text = id.length + String(entry.inherited).length;
			const bytes = (entry.body as Uint8Array).length + 2 * text + MEMORY_OVERHEAD_BYTES;
			if (bytes > MEMORY_ENTRY_BYTES) return;
			memory.set(id, { entry, bytes });
			memoryBytes += bytes;
			for (const oldest of memory.keys()) {
				if (memoryBytes <= MEMORY_BYTES) break;
				forget(oldest);
			}
		},
		delete: () => forget(id)
	};
}

function forget(id: string): void {
	memoryBytes -= memory.get(id)?.bytes ?? 0;
	memory.delete(id);
}

/** A read sets a call aside for the write that may follow. Else a page with many memos would read, and never fill. */
function limitedCacheTier(id: string, origin: string, visit: Visit): Tier {
	let mayWrite = false;
	const open = async (): Promise<Tier> => cacheTier(cacheKey(origin, 'memo', await sha256(id)));

	function spend(calls: number): boolean {
		if (visit.cacheCalls + calls > MEMO_CACHE_CALLS) return false;
		visit.cacheCalls += calls;
		return true;
	}

	function spendOnWrite(): boolean {
		const isPaid = mayWrite;
		mayWrite = false;
		return isPaid || spend(1);
	}

	return {
		async read() {
			if (!(mayWrite = spend(2))) return undefined;
			const entry = await (await open()).read();
			const body = await (entry && new Response(entry.body).bytes().catch(() => undefined));
			if (!entry || !body) return undefined;
			// Most entries that are found need no write.
			visit.cacheCalls--;
			mayWrite = false;
			return { ...entry, body };
		},
		write: async (entry) => void (spendOnWrite() && (await (await open()).write(entry))),
		delete: async () => void (spendOnWrite() && (await (await open()).delete()))
	};
}
