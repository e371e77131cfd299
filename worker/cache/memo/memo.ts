import { isHttpError, isRedirect } from '@sveltejs/kit';
import * as v from 'valibot';
import type { Cached } from '../../../protocol/diagnostics.ts';
import { app, deployment } from '../../core/app.ts';
import { currentCaller, withOrigins, withoutRequest } from '../../core/caller.ts';
import { checkOptions } from '../../core/check-input.ts';
import { checkDefinition, defining, memoNames } from '../../core/definitions.ts';
import { inLoader, outsideRequest, scope } from '../../core/scope.ts';
import { appCodec, codecOf } from '../../kit/codec.ts';
import { isDeliberate, type Refusal } from '../../kit/refusal.ts';
import { currentContext, carriedContext, type Context } from '../context.ts';
import { findOrFill, type Answer } from '../fill.ts';
import { subjectsOf, tagsSchema } from '../invalidation/tags.ts';
import { NOT_IN_DEV, report, reportBypass } from '../report.ts';
import { MAX_ENTRY_BYTES } from '../tuning.ts';
import { keyOf } from './key.ts';
import { rethrowerOf } from './thrown.ts';
import { tiersOf } from './tiers.ts';

export interface MemoOptions<Args extends unknown[] = unknown[]> {
	/** Seconds until a result is renewed, or `false` for never. */
	expiration: number | false;
	/** Names for `revalidate()`: a list, or a function of the arguments. */
	tags?: readonly string[] | ((...args: Args) => readonly string[]);
}

interface Memo extends v.InferOutput<ReturnType<typeof optionsSchema>> {
	owner: string;
	cached: Cached;
	fn(...args: unknown[]): unknown;
}

/** A run whose outcome is not stored, and goes to all who shared it. */
type Unstored = Refusal & ({ thrown: unknown; rethrow: (() => never) | undefined } | { body: Uint8Array });

const [encoder, decoder] = [/* @__PURE__ */ new TextEncoder(), /* @__PURE__ */ new TextDecoder()];

/** A function, so that an app without memos keeps nothing of this module. */
function optionsSchema() {
	const seconds = 'must be a number of seconds, or false';
	return v.strictObject({
		expiration: v.union([v.literal(false), v.pipe(v.number(), v.minValue(0, seconds))], seconds),
		tags: tagsSchema()
	});
}

/**
 * Caches the results of a function, for all visitors. It runs with no request, so whatever shapes a result
 * must be an argument.
 *
 * @example
 * export const getPost = memo('post', (slug: string) => loadPost(slug), {
 *   expiration: 600,
 *   tags: (slug) => [`post:${slug}`]
 * });
 */
export function memo<Fn extends (...args: never[]) => unknown>(
	name: string,
	fn: Fn,
	options: MemoOptions<Parameters<Fn>>
): (...args: Parameters<Fn>) => Promise<Awaited<ReturnType<Fn>>> {
	return defining(() => {
		const owner = `memo(${JSON.stringify(name)})`;
		if (typeof fn !== 'function')
			throw new TypeError(`${owner} needs the function to cache as its second argument.`);
		const definition = {
			owner,
			cached: { kind: 'memo', name },
			fn,
			...checkOptions(optionsSchema(), options ?? {}, owner)
		} as Memo;
		checkDefinition(
			'memo',
			name,
			'memos',
			() => !memoNames.includes(name) && app.manifest.memos.includes(name)
		);
		memoNames.push(name);
		return (...args: Parameters<Fn>) => call(definition, args) as Promise<Awaited<ReturnType<Fn>>>;
	});
}

async function call({ owner, cached, fn, expiration, tags }: Memo, args: unknown[]): Promise<unknown> {
	// While prerendering there is no Worker. SvelteKit's request stays in sight until the first `await`.
	if (!app) return outsideRequest(() => Promise.resolve().then(() => fn(...args)));

	// With no `await`, so that the arguments are read before the caller can change them.
	const codec = app.transport ? codecOf(app.transport) : await appCodec();
	const what = `An argument of ${owner}`;
	const encoded = codec.encode(args, what);
	// An isolate can outlive a deploy that changes only variables or secrets.
	const id = `${deployment()} ${owner} ${keyOf(encoded, what)}`;
	const subjects = subjectsOf(tags, args, owner);

	const caller = currentCaller() ?? withOrigins();
	// With a copy of the arguments, nothing but the key can shape the result.
	const run = async (): Promise<string> =>
		codec.encode(
			await withoutRequest.run(caller, () => fn(...(codec.decode(encoded) as unknown[]))),
			`The result of ${owner}`
		);
	const reason = whyUncached();
	if (reason) {
		report(cached, 'bypass', reason);
		return codec.decode(await outsideRequest(() => inLoader.run(true, run)));
	}

	const context = currentContext();
	let own: Promise<Answer | Unstored> | undefined;
	const make = (making: Context): Promise<Answer | Unstored> =>
		(own = attempt(cached, () => carriedContext.run(making, run)));
	const found = await findOrFill({
		id,
		cached,
		tiers: tiersOf(id, context.visit),
		lifetime: expiration === false ? Infinity : expiration * 1000,
		subjects: subjects.length > 0 ? () => subjects : undefined,
		make
	});

	// The cache has given up, as on a run that takes long. This caller does not.
	const isGivenUp = 'refused' in found && !('thrown' in found || 'body' in found);
	if (isGivenUp) reportBypass(cached, found.refused);
	if (isGivenUp && own) context.used?.add([], { madeAt: 0, revision: 0, inherited: 'everything' });
	let answer =
		'entry' in found ? found.entry : isGivenUp ? await (own ?? make(context)) : (found as Unstored);
	// What was thrown in another caller's run is theirs. This one gets a copy, or a run of its own.
	if ('thrown' in answer && !own) answer = answer.rethrow?.() ?? (await make(context));
	if ('thrown' in answer) throw answer.thrown;
	return codec.decode(decoder.decode(answer.body as Uint8Array));
}

function whyUncached(): string | undefined {
	if (app.manifest.isDev) return NOT_IN_DEV;
	if (inLoader.getStore()) return 'a loader is never given a cached result';
	// The change may come from a `revalidate()` that this data centre has yet to hear of.
	if (scope.getStore()?.followsChanges) return 'its request is following the changes of a live value';
	return undefined;
}

async function attempt(cached: Cached, run: () => Promise<string>): Promise<Answer | Unstored> {
	try {
		const body = encoder.encode(await outsideRequest(run));
		if (body.length <= MAX_ENTRY_BYTES) return { headers: {}, body };
		const refused = `its result is over the limit of ${MAX_ENTRY_BYTES / 2 ** 20} MiB. Return less, or split it over several calls`;
		reportBypass(cached, refused);
		return { refused, isDeliberate: true, body };
	} catch (thrown) {
		const isMeant = isRedirect(thrown) || (isHttpError(thrown) && isDeliberate(thrown.status));
		const refused = `it threw ${isHttpError(thrown) || isRedirect(thrown) ? `a ${thrown.status}` : String(thrown)}`;
		// A renewal has no caller who would see a fault.
		if (isMeant) report(cached, 'bypass', refused);
		else reportBypass(cached, refused);
		return { refused, isDeliberate: isMeant, thrown, rethrow: rethrowerOf(thrown) };
	}
}
