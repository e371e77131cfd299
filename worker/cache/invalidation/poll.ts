// How an isolate learns of `revalidate()` calls. One isolate asks the object for a whole data centre,
// shortly before the last answer runs out, and passes the new one on through the Cache API.

import { waitUntil } from 'cloudflare:workers';
import { cacheKey, readNote, writeNote, type Stamp } from '../entries.ts';
import type { Validity } from '../fill.ts';
import { pause, within } from '../../core/deadline.ts';
import { namespace } from '../../live/common/call-object.ts';
import { isElected } from './election.ts';
import type { Head, Question } from './log.ts';

interface Known {
	head: Head;
	/** When the object was asked. */
	askedAt: number;
}

/** No live value has this name, since theirs are JSON arrays. */
const OBJECT_NAME = 'revalidations';

/** How old an answer may be when it is used: the bound that `revalidate()` promises. */
const MAX_AGE_MS = 5000;
/** The age at which the next answer is asked for. What is left of the bound is the time that a distant object has to answer. */
const RENEW_AT_MS = 4250;
/** A request that finds the answer this old plans its renewal. Lower helps sparser traffic, and wastes more requests. */
const PLAN_AT_MS = 2000;
/** How long an isolate goes without looking at the Cache API. `revalidate()` waits as long. */
const LEASE_MS = 100;
const ASK_LIMIT_MS = 2000;
/** The waits between looks for another isolate's answer. Each look counts towards a request's Cache API calls. */
const FOLLOW_MS = [25, 50, 100, 200, 400];
const MAX_HOSTS = 20;

let known: Known | undefined;
/** For each host in use, the last look. It resolves with nothing, so that requests share no I/O. */
const looks = new Map<string, { at: number; done: Promise<void>; isDone: boolean }>();
/** The answer whose renewal is planned. */
let planned: number | undefined;
let renewal: { at: number; done: Promise<void> } | undefined;

export async function validityOf(origin: string, subjects: () => string[]): Promise<Validity | undefined> {
	let look = looks.get(origin);
	const now = Date.now();

	if (!look || now - look.at >= LEASE_MS || (age() >= MAX_AGE_MS && look.isDone)) {
		const fresh = { at: now, isDone: false, done: update(origin).finally(() => (fresh.isDone = true)) };
		looks.delete(origin);
		looks.set(origin, (look = fresh));
		if (looks.size > MAX_HOSTS) looks.delete(looks.keys().next().value!);
		waitUntil(look.done);
	}
	if (!look.isDone) await within(look.done, 2 * ASK_LIMIT_MS, 'late').catch(() => {});

	const head = known?.head;
	return head && { revision: head.revision, holds: (entry) => holds(head, entry, subjects) };
}

/** Records a call, and resolves once every isolate of this data centre will see it. */
export async function record(subjects: string[], origin: string | undefined): Promise<void> {
	const askedAt = Date.now();
	const latest = { head: await ask<Head>({ type: 'record', subjects }), askedAt };
	learn(latest);

	const origins = [...new Set([...looks.keys(), ...(origin ? [origin] : [])])];
	const announce = async (host: string): Promise<void> => {
		const stored = await readNote<Known>(cacheKey(host, 'head'));
		if (!stored || stored.head.revision < latest.head.revision)
			await writeNote(cacheKey(host, 'head'), latest);
	};
	await Promise.all(origins.map(announce));
	await pause(LEASE_MS);
	// Another isolate may have stored an older answer in the meantime.
	await Promise.all(origins.map(announce));
}

function holds(
	{ revision, recent, since }: Head,
	{ revision: own }: Stamp,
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

function age(): number {
	return known ? Date.now() - known.askedAt : Infinity;
}

async function update(origin: string): Promise<void> {
	await learnFromCache(origin);
	if (age() >= MAX_AGE_MS) return renew(origin);

	if (age() >= PLAN_AT_MS && planned !== known!.askedAt) {
		planned = known!.askedAt;
		waitUntil(renewAhead(origin));
	}
}

async function renewAhead(origin: string): Promise<void> {
	await pause(Math.max(0, RENEW_AT_MS - age()));
	await learnFromCache(origin);
	// A timer may fire a little early, so anything but a newer answer counts as due.
	if (age() >= PLAN_AT_MS) await renew(origin);
}

/** The requests of one isolate share a renewal. */
function renew(origin: string): Promise<void> {
	const now = Date.now();
	if (!renewal || now - renewal.at >= ASK_LIMIT_MS) renewal = { at: now, done: askOrFollow(origin) };
	return renewal.done;
}

async function askOrFollow(origin: string): Promise<void> {
	if (!(await isElected(cacheKey(origin, 'claim'), ASK_LIMIT_MS))) {
		for (const ms of FOLLOW_MS) {
			await pause(ms);
			await learnFromCache(origin);
			if (age() < PLAN_AT_MS) return;
		}
	}

	const askedAt = Date.now();
	try {
		learn({ head: await within(ask<Head>({ type: 'head' }), ASK_LIMIT_MS, 'It took over 2 s.'), askedAt });
	} catch (error) {
		console.warn('Could not ask for revalidate() calls, so the last answer stands:', error);
		if (known) known = { head: known.head, askedAt };
	}
	// A slow answer must not replace what `revalidate()` has stored in the meantime.
	await learnFromCache(origin);
	if (known) await writeNote(cacheKey(origin, 'head'), known);
}

async function learnFromCache(origin: string): Promise<void> {
	const stored = await readNote<Known>(cacheKey(origin, 'head'));
	if (stored) learn(stored);
}

function learn(news: Known): void {
	const lead = known ? news.head.revision - known.head.revision || news.askedAt - known.askedAt : 1;
	if (lead > 0) known = news;
}

async function ask<T>(question: Question): Promise<T> {
	return (await namespace().getByName(OBJECT_NAME).consult(question)) as T;
}
