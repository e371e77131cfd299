// Finds an entry, or fills it once for all the requests in this isolate that want it.

import { waitUntil } from 'cloudflare:workers';
import { within } from '../core/deadline.ts';
import { WAIT_UNTIL_MS } from '../core/tuning.ts';
import type { Refusal } from '../kit/refusal.ts';
import { answerAnonymously, type Source } from './anonymous.ts';
import { deleteEntry, readEntry, writeEntry, type Entry, type Stamp } from './entries.ts';
import type { Validity } from './validity.ts';

export interface Cacheable extends Source {
	key: string;
	/** In milliseconds. */
	lifetime: number;
	/** Resolves with nothing when it cannot be known. */
	validity: Validity | Promise<Validity | undefined>;
}

export type Found = { status: 'hit' | 'stale' | 'miss'; entry: Entry } | Refusal;

interface Fill extends Stamp {
	/** The runtime may have ended its request by then, and left it unfinished. */
	deadline: number;
	/** Plain data, which unlike a `Response` can pass between requests. */
	found: Promise<Found>;
}

const UNKNOWN: Refusal = { refused: 'the record of revalidate() calls could not be read' };

const fills = new Map<string, Fill>();

/** Never rejects. */
export async function findOrFill(wanted: Cacheable): Promise<Found> {
	// A fill may be stored and forgotten while the cache is still saying that it has nothing.
	const earlier = fills.get(wanted.key);
	const [entry, validity] = await Promise.all([readEntry(wanted.key), wanted.validity]);
	if (!validity) return UNKNOWN;

	const verdict = !!entry && validity.holds(entry);
	if (!entry || !(await verdict)) return fill(wanted, validity, earlier);

	if (Date.now() - entry.madeAt >= wanted.lifetime) {
		waitUntil(fill(wanted, validity, earlier));
		return { status: 'stale', entry };
	}
	if (verdict instanceof Promise && entry.body) {
		// So that the next request need not ask.
		const [body, spare] = entry.body.tee();
		waitUntil(writeEntry(wanted.key, { ...entry, body: spare, revision: validity.revision }));
		return { status: 'hit', entry: { ...entry, body } };
	}
	return { status: 'hit', entry };
}

/** Fills the entry anew, whatever it holds. */
export async function refill(wanted: Cacheable): Promise<Found> {
	const validity = await wanted.validity;
	fills.delete(wanted.key);
	return validity ? fill(wanted, validity) : UNKNOWN;
}

async function fill(wanted: Cacheable, validity: Validity, earlier?: Fill): Promise<Found> {
	const running = fills.get(wanted.key) ?? earlier;
	const canJoin = running && running.deadline > Date.now() && validity.holds(running) === true;
	const own = canJoin ? running : start(wanted, validity.revision);

	try {
		// The fill may belong to another request. If the runtime ends that one, its promise never settles.
		return await within(own.found, own.deadline - Date.now(), `it took more than ${WAIT_UNTIL_MS / 1000} s`);
	} catch (error) {
		if (fills.get(wanted.key) === own) fills.delete(wanted.key);
		return { refused: `the anonymous request failed (${String(error)})` };
	}
}

function start(wanted: Cacheable, revision: number): Fill {
	const { key } = wanted;
	const madeAt = Date.now();
	const found = answerAnonymously(wanted).then((answer): Found =>
		'refused' in answer ? answer : { status: 'miss', entry: { ...answer, madeAt, revision } }
	);
	const own = { deadline: madeAt + WAIT_UNTIL_MS, madeAt, revision, found };
	fills.set(key, own);

	// Visitors have their answer before it is stored, and later ones share the fill until it is.
	async function store(): Promise<void> {
		const outcome = await found.catch(() => undefined);
		if (fills.get(key) !== own) return;

		const isStored = outcome && 'entry' in outcome;
		if (isStored) await writeEntry(key, outcome.entry);
		if (fills.get(key) === own) fills.delete(key);
		if (!isStored && outcome?.isDeliberate) await deleteEntry(key);
	}
	waitUntil(store());
	return own;
}
