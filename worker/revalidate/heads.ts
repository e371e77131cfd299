// How an isolate learns of `revalidate()` calls. The object is asked once in 5 s for a whole data
// centre, whose isolates pass its answer to one another through the Cache API.

import { waitUntil } from 'cloudflare:workers';
import { cacheKey, readEntry, writeEntry } from '../cache/entries.ts';
import type { Validity } from '../cache/fill.ts';
import { pause, within } from '../deadline.ts';
import { namespace } from '../live/link.ts';
import type { Head, Question } from './ledger.ts';

interface Known {
	head: Head;
	/** When the object was asked. */
	askedAt: number;
}

/** No live value has this name, since theirs are JSON arrays. */
const OBJECT_NAME = 'revalidations';

const POLL_MS = 5000;
/** How long an isolate goes without looking at the Cache API. `revalidate()` waits as long. */
const LEASE_MS = 100;
const ASK_LIMIT_MS = 2000;
const MAX_HOSTS = 20;

let known: Known | undefined;
/** For each host in use, the last look. It resolves with nothing, so that requests share no I/O. */
const looks = new Map<string, { at: number; done: Promise<void>; isDone: boolean }>();

export async function validityOf(origin: string, subjects: () => string[]): Promise<Validity | undefined> {
	let look = looks.get(origin);
	const now = Date.now();
	const isDue = !known || now - known.askedAt >= POLL_MS;

	if (!look || now - look.at >= LEASE_MS || (isDue && look.isDone)) {
		const fresh = { at: now, isDone: false, done: update(origin).finally(() => (fresh.isDone = true)) };
		looks.delete(origin);
		looks.set(origin, (look = fresh));
		if (looks.size > MAX_HOSTS) looks.delete(looks.keys().next().value!);
		waitUntil(look.done);
	}
	if (!look.isDone) await within(look.done, 2 * ASK_LIMIT_MS, 'late').catch(() => {});

	const head = known?.head;
	return head && { revision: head.revision, holds: (revision) => holds(head, revision, subjects) };
}

/** Records a call, and resolves once every isolate of this data centre will see it. */
export async function record(subjects: string[], origin: string | undefined): Promise<void> {
	const askedAt = Date.now();
	const latest = { head: await ask<Head>({ type: 'record', subjects }), askedAt };
	learn(latest);

	const origins = [...new Set([...looks.keys(), ...(origin ? [origin] : [])])];
	const announce = async (host: string): Promise<void> => {
		const stored = await readKnown(host);
		if (!stored || stored.head.revision < latest.head.revision) await writeKnown(host, latest);
	};
	await Promise.all(origins.map(announce));
	await pause(LEASE_MS);
	// Another isolate may have stored an older answer in the meantime.
	await Promise.all(origins.map(announce));
}

function holds(
	{ revision, recent, since }: Head,
	own: number,
	subjects: () => string[]
): boolean | Promise<boolean> {
	if (own >= revision) return true;
	const mine = subjects();
	if (recent.some(([subject, at]) => at > own && mine.includes(subject))) return false;
	if (own >= since) return true;

	const asking = within(ask<number>({ type: 'last', subjects: mine }), ASK_LIMIT_MS, 'late');
	return asking.then(
		(last) => last <= own,
		() => false
	);
}

let asking: { at: number; done: Promise<void> } | undefined;

async function update(origin: string): Promise<void> {
	const stored = await readKnown(origin);
	if (stored) learn(stored);

	const now = Date.now();
	if (known && now - known.askedAt < POLL_MS) return;
	if (!asking || now - asking.at >= POLL_MS) asking = { at: now, done: poll(origin, now) };
	await asking.done;
}

async function poll(origin: string, askedAt: number): Promise<void> {
	try {
		learn({ head: await within(ask<Head>({ type: 'head' }), ASK_LIMIT_MS, 'It took over 2 s.'), askedAt });
	} catch (error) {
		console.warn('Could not ask for revalidate() calls, so the last answer stands:', error);
		if (known) known = { head: known.head, askedAt };
	}
	// A slow answer must not replace what `revalidate()` has stored in the meantime.
	const stored = await readKnown(origin);
	if (stored) learn(stored);
	if (known) await writeKnown(origin, known);
}

function learn(news: Known): void {
	const lead = known ? news.head.revision - known.head.revision || news.askedAt - known.askedAt : 1;
	if (lead > 0) known = news;
}

async function ask<T>(question: Question): Promise<T> {
	return (await namespace().getByName(OBJECT_NAME).consult(question)) as T;
}

async function readKnown(origin: string): Promise<Known | undefined> {
	const entry = await readEntry(cacheKey(origin, 'head'));
	return entry && new Response(entry.body).json<Known>().catch(() => undefined);
}

function writeKnown(origin: string, value: Known): Promise<void> {
	const body = new TextEncoder().encode(JSON.stringify(value));
	return writeEntry(cacheKey(origin, 'head'), {
		headers: {},
		body,
		madeAt: value.askedAt,
		revision: value.head.revision
	});
}
