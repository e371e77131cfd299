// Finds an entry, or fills it once for all the requests in this isolate that want it.

import { waitUntil } from 'cloudflare:workers';
import type { Cached } from '../../protocol/diagnostics.ts';
import { within } from '../core/deadline.ts';
import { WAIT_UNTIL_MS } from '../core/tuning.ts';
import type { Refusal } from '../kit/refusal.ts';
import { currentContext, Used, type Context } from './context.ts';
import type { Entry, Stamp, Tier } from './entries.ts';
import { globalTier } from './global-tier.ts';
import { report } from './report.ts';
import { MAX_WITHDRAWN } from './tuning.ts';
import { Judge, type Terms } from './validity.ts';

export type Answer = Omit<Entry<Uint8Array>, keyof Stamp>;

export interface Cacheable extends Terms {
	/** Tells it from every other entry, of any deployment. */
	id: string;
	cached: Cached;
	/** Where this data centre keeps it, the nearest first. */
	tiers: Tier[];
	/** In milliseconds. */
	lifetime: number;
	/** Like `renewedAt`, for an entry from another data centre. */
	renewedAnywhereAt?(): Promise<number | undefined>;
	make(context: Context): Promise<Answer | Refusal>;
}

export type Found = { status: 'hit' | 'stale' | 'miss'; entry: Entry } | Refusal;

/** Plain data, which unlike a `Response` can pass between requests. */
interface Outcome {
	found: Found;
	/** What it was made from, also when it is a refusal. */
	stamp?: Stamp;
}

interface Fill extends Stamp {
	/** The runtime may have ended its request by then, and left it unfinished. */
	deadline: number;
	outcome: Promise<Outcome>;
}

/** Which entries of the global tier a fill may take, in place of making one. */
type Takes = 'any' | 'fresh' | 'none';

const UNKNOWN: Refusal = { refused: 'the record of revalidate() calls could not be read' };

const fills = new Map<string, Fill>();
/** When the app last refused an entry on purpose. KV goes on showing it for a minute, or for longer if deleting it fails. */
const withdrawn = new Map<string, number>();

/** Never rejects. */
export function findOrFill(wanted: Cacheable): Promise<Found> {
	const lookup = new Lookup(wanted);
	return lookup.conclude(lookup.find());
}

/** Fills the entry anew, whatever it holds. */
export function refill(wanted: Cacheable): Promise<Found> {
	const lookup = new Lookup(wanted);
	fills.delete(wanted.id);
	return lookup.conclude(lookup.fill('none'));
}

/** One caller's way to an entry. */
class Lookup {
	readonly #wanted: Cacheable;
	readonly #context = currentContext();
	readonly #judge: Judge;
	#hasMetInvalid = false;

	constructor(wanted: Cacheable) {
		this.#wanted = wanted;
		this.#judge = new Judge(wanted, this.#context);
	}

	/** An entry that is being made takes on the subjects of this one, also when that was refused. */
	async conclude(pending: Promise<Outcome>): Promise<Found> {
		const { found, stamp = { madeAt: 0, revision: 0 } } = await pending;
		this.#context.used?.add(this.#wanted.subjects?.() ?? [], stamp);
		if ('entry' in found) report(this.#wanted.cached, found.status, this.#reasonFor(found.status));
		return found;
	}

	async find(): Promise<Outcome> {
		const { id, tiers } = this.#wanted;
		// A fill may be stored and forgotten while a tier is still saying that it has nothing.
		const earlier = fills.get(id);
		let stale: Outcome | undefined;

		for (let n = 0; n < tiers.length; n++) {
			const entry = await tiers[n]!.read();
			const verdict = entry && (await this.#judge.verdictOn(entry));
			this.#hasMetInvalid ||= !!entry && !verdict;
			if (!verdict) continue;

			// In place, which keeps an entry in memory from ever falling behind the summary.
			entry.revision = verdict.revision;
			if (this.#hasExpired(entry)) {
				stale = { found: { status: 'stale', entry }, stamp: entry };
				continue;
			}
			// Nearer tiers get a copy, and so does this one if that spares the next request a question.
			for (const tier of tiers.slice(0, verdict.wasAsked ? n + 1 : n))
				waitUntil(Promise.resolve(tier.write(copyOf(entry))));
			return { found: { status: 'hit', entry }, stamp: entry };
		}

		if (!stale) return this.fill('any', earlier);
		waitUntil(this.fill('fresh', earlier));
		return stale;
	}

	async fill(takes: Takes, earlier?: Fill): Promise<Outcome> {
		const { id, subjects } = this.#wanted;
		const revision = await this.#judge.revision();
		if (subjects && revision === undefined) return { found: UNKNOWN };

		// Several callers may find the same fill outdated, and must then share the next.
		const refused = new Set<Fill>();
		const next = (): Fill | undefined => [fills.get(id), earlier].find((fill) => fill && !refused.has(fill));
		for (let running; takes !== 'none' && (running = next()); refused.add(running)) {
			if (running.deadline <= Date.now() || !(await this.#judge.verdictOn(running))) continue;
			const { found, stamp } = await this.#wait(running);
			if (!stamp) return { found };
			// Only now is it known which memos it has used.
			const verdict = await this.#judge.verdictOn(stamp);
			if (verdict) return { found, stamp: { ...stamp, revision: verdict.revision } };
		}
		return this.#wait(this.#start(takes, revision));
	}

	async #wait(fill: Fill): Promise<Outcome> {
		try {
			// The fill may belong to another request. If the runtime ends that one, its promise never settles.
			return await within(
				fill.outcome,
				fill.deadline - Date.now(),
				`it took more than ${WAIT_UNTIL_MS / 1000} s`
			);
		} catch (error) {
			if (fills.get(this.#wanted.id) === fill) fills.delete(this.#wanted.id);
			return { found: { refused: `making its entry failed (${String(error)})` } };
		}
	}

	#start(takes: Takes, revision: number | undefined): Fill {
		const { id, lifetime } = this.#wanted;
		const madeAt = Date.now();
		const global = globalTier?.(id, lifetime, this.#context.visit);
		const taken = global && takes !== 'none' ? this.#readGlobal(global) : Promise.resolve(undefined);

		const outcome = taken.then(async (entry): Promise<Outcome> => {
			const status = entry && (this.#hasExpired(entry) ? 'stale' : 'hit');
			if (entry && (status === 'hit' || takes === 'any'))
				return { found: { status: status!, entry }, stamp: entry };

			const used = new Used();
			const answer = await this.#wanted.make({ visit: this.#context.visit, used });
			const stamp = used.stamp(madeAt, revision);
			return {
				found: 'refused' in answer ? answer : { status: 'miss', entry: { ...answer, ...stamp } },
				stamp
			};
		});
		const own = { deadline: madeAt + WAIT_UNTIL_MS, madeAt, revision: revision ?? 0, outcome };
		fills.set(id, own);
		// Deleting costs as much as a write, so a 404 that KV never had must not.
		const mayBeGlobal = taken.then((entry) => takes === 'none' || !!entry);
		waitUntil(this.#store(own, global, mayBeGlobal, revision));
		return own;
	}

	/** Callers have their answer before it is stored, and later ones share the fill until it is. */
	async #store(
		own: Fill,
		global: Tier | undefined,
		mayBeGlobal: Promise<boolean>,
		revision: number | undefined
	): Promise<void> {
		const { id, tiers } = this.#wanted;
		const found = (await own.outcome.catch(() => undefined))?.found;
		if (fills.get(id) !== own) return;
		const all = global ? [...tiers, global] : tiers;

		if (!found || 'refused' in found) {
			fills.delete(id);
			if (found?.isDeliberate && global && (await mayBeGlobal)) noteWithdrawn(id, own.madeAt);
			if (found?.isDeliberate)
				await Promise.all(((await mayBeGlobal) ? all : tiers).map((tier) => tier.delete()));
			return;
		}
		await Promise.all((found.status === 'miss' ? all : tiers).map((tier) => tier.write(found.entry)));
		if (fills.get(id) !== own) return;
		fills.delete(id);
		if (found.status === 'stale') this.#start('none', revision);
	}

	/** KV may be a minute behind, so it can hold what has since been invalidated. */
	async #readGlobal(global: Tier): Promise<Entry | undefined> {
		const [entry, renewedAt = 0] = await Promise.all([global.read(), this.#wanted.renewedAnywhereAt?.()]);
		const verdict =
			entry &&
			entry.madeAt >= renewedAt &&
			entry.madeAt > (withdrawn.get(this.#wanted.id) ?? 0) &&
			(await this.#judge.verdictOn(entry));
		return verdict ? { ...entry, revision: verdict.revision } : undefined;
	}

	#reasonFor(status: string): string | undefined {
		if (status === 'miss') return this.#hasMetInvalid ? 'its entry was invalidated' : 'it had no entry';
		return status === 'stale' ? 'its entry has expired, and is being renewed' : undefined;
	}

	#hasExpired({ madeAt }: Stamp): boolean {
		return Date.now() - madeAt >= this.#wanted.lifetime;
	}
}

function noteWithdrawn(id: string, time: number): void {
	withdrawn.set(id, time);
	if (withdrawn.size > MAX_WITHDRAWN) withdrawn.delete(withdrawn.keys().next().value!);
}

/** Leaves `entry` with a body that can still be read. */
function copyOf(entry: Entry): Entry {
	if (!(entry.body instanceof ReadableStream)) return entry;
	const [body, spare] = entry.body.tee();
	entry.body = body;
	return { ...entry, body: spare };
}
