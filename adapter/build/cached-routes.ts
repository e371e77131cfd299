import type { Builder, RouteDefinition } from '@sveltejs/kit';
import * as v from 'valibot';
import type { CachedRoute } from '../../protocol/build.ts';
import { Problem } from '../problem.ts';
import { explain } from '../explain.ts';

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
		if (config?.isr === undefined || config.isr === false) return [];

		const result = v.safeParse(Isr, config.isr);
		if (!result.success) throw new Problem(`In the route ${id}, ${explain(result.issues[0], 'config.isr')}.`);
		const tags = result.output.tags.map((tag) => splitTag(tag, id));
		if (prerender === true) return [];

		// SvelteKit renders the page for every GET that the endpoint cannot take.
		const answersGet = api.methods.some((method) => method === 'GET' || method === '*');
		const serves = page.methods.length === 0 ? 'endpoint' : answersGet ? 'both' : 'page';
		return { ...result.output, id, pattern: pattern.source, serves, tags };
	});
}

function splitTag(tag: string, id: string): string[] {
	const params = [...id.matchAll(PARAM)].map(([, name]) => name);
	const parts = tag.split(PARAM);
	const unknown = parts.find((part, n) => n % 2 && !params.includes(part));
	if (unknown === undefined) return parts;
	throw new Problem(
		`In the route ${id}, the tag ${JSON.stringify(tag)} of \`config.isr\` names the param [${unknown}], which the route does not have. Mend the name, or give this route a \`config.isr\` of its own.`
	);
}
