// Picks one isolate of a data centre for a job. The Cache API has no lock, so each writes its claim
// and reads it back. Two may win, which costs one more request and nothing else.

import { pause } from '../../core/deadline.ts';
import { readNote, writeNote } from '../entries.ts';
import { ELECTION_MS } from '../tuning.ts';

interface Claim {
	id: string;
	at: number;
}

/** Whether this isolate should do the job. A claim under `key` keeps the others from it for `termMs`. */
export async function isElected(key: string, termMs: number): Promise<boolean> {
	const earlier = await readNote<Claim>(key);
	if (earlier && Date.now() - earlier.at < termMs) return false;

	const own: Claim = { id: crypto.randomUUID(), at: Date.now() };
	await writeNote(key, own);
	await pause(ELECTION_MS);
	const last = await readNote<Claim>(key);
	// Without a working cache, each isolate is on its own.
	return !last || last.id === own.id || last.id === earlier?.id;
}
