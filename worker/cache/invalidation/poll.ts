// How an isolate learns of `revalidate()` calls. One isolate asks the object for a whole data centre,
// shortly before the last answer runs out, and passes the new one on through the Cache API.

import { waitUntil } from 'cloudflare:workers';
import { app } from '../../core/app.ts';
import { pause, within } from '../../core/deadline.ts';
import type { Visit } from '../context.ts';
import { cacheKey, readNote, writeNote, type Stamp } from '../entries.ts';
import {
	ANSWER_MAX_AGE_MS,
	ANSWER_PLAN_AT_MS,
	ANSWER_RENEW_AT_MS,
	ASK_LIMIT_MS,
	CACHE_CHECK_MS,
	CHECKS_PER_REQUEST,
	FOLLOW_WAITS_MS,
	MAX_HOSTS
} from '../tuning.ts';
import type { Validity } from '../validity.ts';
import { isElected } from './election.ts';
import { logObject } from './log-object.ts';
import type { LogSummary, Question, Recorded } from './log.ts';
import type { Watcher } from './watchers.ts';

interface Answer {
	summary: LogSummary;
	/** When the object was asked. */
	askedAt: number;
}

let known: Answer | undefined;
let failedAt = -Infinity;
/** For each host in use, the last check of the Cache API. It resolves with nothing, so that requests share no I/O. */
const cacheChecks = new Map<string, { at: number; done: Promise<void>; isDone: boolean }>();
/** The answer whose renewal is planned. */
let planned: number | undefined;
let renewal: { at: number; done: Promise<void> } | undefined;

export async function validityOf(visit: Visit): Promise<Validity | undefined> {
	// With no answer and an object that has just failed, asking for each memo would cost each its time.
	if (!known && Date.now() - failedAt < ANSWER_MAX_AGE_MS) return undefined;
	const isOld = age() >= ANSWER_MAX_AGE_MS;
	if (visit.origin) await checkCache(visit.origin, visit, isOld);
	else if (isOld) await within(renew(undefined), 2 * ASK_LIMIT_MS, 'late').catch(() => {});

	const summary = known?.summary;
	return (
		summary && { revision: summary.revision, holds: (entry, subjects) => holds(summary, entry, subjects) }
	);
}

async function checkCache(origin: string, visit: Visit, isOld: boolean): Promise<void> {
	let check = cacheChecks.get(origin);
	const now = Date.now();
	const isDue = !!check && now - check.at >= CACHE_CHECK_MS && visit.checks < CHECKS_PER_REQUEST;

	if (!check || isDue || (isOld && (check.isDone || now - check.at >= 2 * ASK_LIMIT_MS))) {
		visit.checks++;
		const fresh = { at: now, isDone: false, done: update(origin).finally(() => (fresh.isDone = true)) };
		cacheChecks.delete(origin);
		cacheChecks.set(origin, (check = fresh));
		if (cacheChecks.size > MAX_HOSTS) cacheChecks.delete(cacheChecks.keys().next().value!);
		waitUntil(check.done);
	}
	if (!check.isDone) await within(check.done, 2 * ASK_LIMIT_MS, 'late').catch(() => {});
}

/** Records a call. Resolves with those who watch one of its subjects, and with when this data centre has heard of it. */
export async function record(
	subjects: string[],
	origin: string | undefined
): Promise<{ watchers: Watcher[]; announced: Promise<void> }> {
	const askedAt = Date.now();
	const { watchers = [], ...summary } = await ask<Recorded>({ type: 'record', subjects });
	const latest = { summary, askedAt };
	learn(latest);
	// Nothing is cached under `vite dev`.
	return { watchers, announced: app.manifest.isDev ? Promise.resolve() : announceToAll(latest, origin) };
}

async function announceToAll(latest: Answer, origin: string | undefined): Promise<void> {
	const origins = [...new Set([...cacheChecks.keys(), ...(origin ? [origin] : [])])];
	if (origins.length === 0) return;
	const announce = async (host: string): Promise<void> => {
		const stored = await readNote<Answer>(cacheKey(host, 'invalidations'));
		if (!stored || stored.summary.revision < latest.summary.revision)
			await writeNote(cacheKey(host, 'invalidations'), latest);
	};
	await Promise.all(origins.map(announce));
	await pause(CACHE_CHECK_MS);
	// Another isolate may have stored an older answer in the meantime.
	await Promise.all(origins.map(announce));
}

function holds(
	{ revision, recent, since }: LogSummary,
	{ revision: own, inherited = [] }: Stamp,
	subjects: () => string[]
): boolean | Promise<boolean> {
	if (own >= revision) return true;
	if (inherited === 'everything') return false;
	const mine = [...subjects(), ...inherited];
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
	if (age() >= ANSWER_MAX_AGE_MS) return renew(origin);

	if (age() >= ANSWER_PLAN_AT_MS && planned !== known!.askedAt) {
		planned = known!.askedAt;
		waitUntil(renewAhead(origin));
	}
}

async function renewAhead(origin: string): Promise<void> {
	await pause(Math.max(0, ANSWER_RENEW_AT_MS - age()));
	await learnFromCache(origin);
	// A timer may fire a little early, so anything but a newer answer counts as due.
	if (age() >= ANSWER_PLAN_AT_MS) await renew(origin);
}

/** The requests of one isolate share a renewal. */
function renew(origin: string | undefined): Promise<void> {
	const now = Date.now();
	if (!renewal || now - renewal.at >= ASK_LIMIT_MS)
		renewal = { at: now, done: origin ? askOrFollow(origin) : askForHead() };
	return renewal.done;
}

async function askOrFollow(origin: string): Promise<void> {
	if (!(await isElected(cacheKey(origin, 'claim'), ASK_LIMIT_MS))) {
		for (const ms of FOLLOW_WAITS_MS) {
			await pause(ms);
			await learnFromCache(origin);
			if (age() < ANSWER_PLAN_AT_MS) return;
		}
	}

	await askForHead();
	// A slow answer must not replace what `revalidate()` has stored in the meantime.
	await learnFromCache(origin);
	if (known) await writeNote(cacheKey(origin, 'invalidations'), known);
}

async function askForHead(): Promise<void> {
	const askedAt = Date.now();
	try {
		learn({
			summary: await within(
				ask<LogSummary>({ type: 'head' }),
				ASK_LIMIT_MS,
				`It took over ${ASK_LIMIT_MS / 1000} s.`
			),
			askedAt
		});
	} catch (error) {
		console.warn('Could not ask for revalidate() calls, so the last answer stands:', error);
		failedAt = Date.now();
		if (known) known = { summary: known.summary, askedAt };
	}
}

async function learnFromCache(origin: string): Promise<void> {
	const stored = await readNote<Answer>(cacheKey(origin, 'invalidations'));
	if (stored) learn(stored);
}

function learn(news: Answer): void {
	const lead = known ? news.summary.revision - known.summary.revision || news.askedAt - known.askedAt : 1;
	if (lead > 0) known = news;
}

async function ask<T>(question: Question): Promise<T> {
	return (await logObject().consult(question)) as T;
}
