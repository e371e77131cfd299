import * as v from 'valibot';
import { explain } from '../explain.ts';
import { Problem } from '../problem.ts';

export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

export interface StartAppOptions {
	/** Path of the wrangler file. By default, the one that `vite preview` reads. */
	config?: string;
	/**
	 * An environment of the wrangler file, `CLOUDFLARE_ENV` by default. Or variables and secrets, which
	 * go on top of those of the wrangler file and `.dev.vars`.
	 */
	env?: string | Record<string, Json>;
	/** Answers the app's own `fetch` calls, which otherwise go to the network. */
	outbound?: (request: Request) => Response | Promise<Response>;
}

const Value: v.GenericSchema<Json> = v.lazy(() =>
	v.union(
		[v.string(), v.number(), v.boolean(), v.null(), v.array(Value), v.record(v.string(), Value)],
		'must be a string, or other data that JSON can hold'
	)
);

const Options = v.strictObject({
	config: v.optional(v.string('must be the path of a wrangler file')),
	env: v.optional(
		v.union(
			[v.string(), v.record(v.string(), Value)],
			'must be the name of an environment, or an object of variables'
		)
	),
	outbound: v.optional(v.function('must be a function from a Request to a Response'))
});

export function checkOptions(options: unknown): void {
	const { issues = [] } = v.safeParse(Options, options);
	const [issue] = issues;
	if (!issue) return;

	const option = v.getDotPath(issue);
	if (!option) throw new Problem('startApp() takes an object of options, or nothing.');
	throw new Problem(
		issue.type === 'strict_object'
			? `startApp() has no option \`${option}\`. Its options are ${Object.keys(Options.entries).join(', ')}.`
			: `In the options of startApp(), ${explain(issues)}.`
	);
}
