import * as v from 'valibot';
import type { GetPlatformProxyOptions } from 'wrangler';
import { Problem } from './problem.ts';

export interface EdgeOptions {
	/** Path of the wrangler file. By default, the one that wrangler itself would find. */
	config?: string;
	/**
	 * What `404.html` holds when `assets.not_found_handling` is `"404-page"`: plain text, or a page
	 * that starts the app in the browser.
	 * @default 'plaintext'
	 */
	fallback?: 'plaintext' | 'spa';
	/** Which bindings `vite dev` and `vite preview` get, and where they keep their data. */
	platformProxy?: GetPlatformProxyOptions;
	/** Path of your own Worker module. By default `src/worker.ts` or `src/worker.js`, when there is one. */
	worker?: string;
}

const Options = v.strictObject({
	config: v.optional(v.string('must be the path of a wrangler file')),
	fallback: v.optional(v.picklist(['plaintext', 'spa'], "must be 'plaintext' or 'spa'")),
	platformProxy: v.optional(v.looseObject({}, 'must be an object')),
	worker: v.optional(v.string('must be the path of a module'))
});

export function checkOptions(options: unknown): void {
	const [issue] = v.safeParse(Options, options).issues ?? [];
	if (!issue) return;

	const option = v.getDotPath(issue);
	if (!option) throw new Problem('edge() takes an object of options, or nothing.');
	throw new Problem(
		issue.type === 'strict_object'
			? `edge() has no option \`${option}\`. Its options are ${Object.keys(Options.entries).join(', ')}.`
			: `The \`${option}\` option of edge() ${issue.message}, but is ${issue.received}.`
	);
}
