import type { Builder, RouteDefinition } from '@sveltejs/kit';
import * as v from 'valibot';
import type { CachedRoute } from '../../protocol/build.ts';
import { explain } from '../explain.ts';
import { Problem } from '../problem.ts';

export interface IsrConfig {
	/** Seconds until a page is renewed, or `false` to keep it until the next deploy or `revalidate()`. */
	expiration: number | false;
	/** The query parameters that the page may read. Each combination is cached apart, and others are dropped. */
	allowQuery?: string[];
	/** Names by which `revalidate()` finds the page. In one, `[slug]` stands for the route's param. */
	tags?: string[];
	/** A secret of 32 characters or more. A visitor with it in the cookie `__prerender_bypass` skips the cache. */
	bypassToken?: string;
}

/** What a route may export as `config`. */
export interface Config {
	/** Caches the route's anonymous answer. `false` opts out of a layout's setting. */
	isr?: IsrConfig | false;
}

const SECONDS = 'must be a number of seconds, or false';
const TOKEN = 'must be a secret of 32 characters or more';
const Names = v.optional(v.array(v.string('must be a string'), 'must be an array of strings'), []);

const Isr = v.strictObject(
	{
		expiration: v.union(
			[v.literal(false), v.pipe(v.number(), v.finite(SECONDS), v.minValue(0, SECONDS))],
			SECONDS
		),
		allowQuery: Names,
		tags: Names,
		bypassToken: v.optional(v.pipe(v.string(TOKEN), v.minLength(32, TOKEN)))
	},
	'must be an object, such as { expiration: 60 }, or false'
);

/** `[name]`, in any of the ways that a route's id can write it. */
const PARAM = /\[\[?(?:\.\.\.)?([\w-]+)(?:=[\w-]+)?\]\]?/g;

export function cachedRoutes({ routes }: Builder): CachedRoute[] {
	return routes.flatMap((route: RouteDefinition<Config | undefined>) => {
		const { id, config, prerender, pattern, page, api } = route;
		const isr = parseIsr(config, `the route ${id}`, id);
		if (!isr || prerender === true) return [];

		// SvelteKit renders the page for every GET that the endpoint cannot take.
		const answersGet = api.methods.some((method) => method === 'GET' || method === '*');
		const serves = page.methods.length === 0 ? 'endpoint' : answersGet ? 'both' : 'page';
		return { ...isr, id, pattern: pattern.source, serves };
	});
}

/** Checks the `config` that `where` exports. A layout has no `id`, because its tags may name its children's params. */
export function parseIsr(
	config: Config | undefined,
	where: string,
	id?: string
): Omit<CachedRoute, 'id' | 'pattern' | 'serves'> | undefined {
	if (config?.isr === undefined || config.isr === false) return undefined;
	const result = v.safeParse(Isr, config.isr);
	if (!result.success) {
		throw new Problem(
			`In ${where}, ${explain(result.issues, 'config.isr')}. The settings are ${Object.keys(Isr.entries).join(', ')}.`
		);
	}
	return { ...result.output, tags: result.output.tags.map((tag) => splitTag(tag, id)) };
}

function splitTag(tag: string, id: string | undefined): string[] {
	const parts = tag.split(PARAM);
	if (id === undefined) return parts;
	const params = [...id.matchAll(PARAM)].map(([, name]) => name);
	const unknown = parts.find((part, n) => n % 2 && !params.includes(part));
	if (unknown === undefined) return parts;
	throw new Problem(
		`In the route ${id}, the tag ${JSON.stringify(tag)} of \`config.isr\` names the param [${unknown}], which the route does not have. Mend the name, or give this route a \`config.isr\` of its own.`
	);
}
