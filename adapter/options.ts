import * as v from 'valibot';
import type { GetPlatformProxyOptions } from 'wrangler';
import { explain } from './explain.ts';
import { originFault } from './origins.ts';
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
	/** Keeps each build's hashed files in KV, and the prerendered pages that you choose. Needs `upload`. */
	kv?: boolean | KvOptions;
	/** The exact origins of other front ends that may call this app, such as `capacitor://localhost`. */
	origins?: string[];
	/** Also writes a static front end, for a CDN, Capacitor or Tauri. List its origin in `origins`. */
	standalone?: StandaloneOptions;
}

export interface StandaloneOptions {
	/** The Worker's origin. */
	backend: string;
	/** @default 'build' */
	out?: string;
	/**
	 * The page that the host should serve for a path that has no file.
	 * @default '200.html'
	 */
	fallback?: string;
}

export interface KvOptions {
	/** @default 'EDGE_KV' */
	binding?: string;
	/**
	 * For how long a build's files stay after it was replaced.
	 * @default 7
	 */
	keepDays?: number;
	/** Serve prerendered files from KV instead of static assets: all, or those that match globs such as `/docs/**`. */
	pages?: boolean | string[];
	/** Keep cached pages, `prerender()` results and memos in KV too, so that one render serves every data centre. */
	cache?: boolean;
}

const DAYS = 'must be a number of days';
const GLOB = 'must be a glob that starts with /';

const Kv = v.strictObject({
	binding: v.optional(v.string('must be the name of a KV binding')),
	keepDays: v.optional(v.pipe(v.number(DAYS), v.finite(DAYS), v.minValue(0, DAYS))),
	cache: v.optional(v.boolean('must be true or false')),
	pages: v.optional(
		v.union(
			[v.boolean(), v.array(v.pipe(v.string(GLOB), v.startsWith('/', GLOB)))],
			'must be true or an array of globs'
		)
	)
});

const Origin = v.pipe(
	v.string('must be an origin'),
	v.check(
		(text) => !originFault(text),
		({ input }) => originFault(input)!
	)
);

const FILE = 'must be the name of a file, such as 200.html';

const Standalone = v.strictObject(
	{
		backend: v.pipe(
			v.string("must be the Worker's origin"),
			v.regex(/^https?:/, 'must start with https:// or http://'),
			v.transform(withoutSlash),
			Origin
		),
		out: v.optional(v.string('must be the path of a directory')),
		fallback: v.optional(v.pipe(v.string(FILE), v.regex(/^[^/\\]+\.\w+$/, FILE)))
	},
	'must be an object with a `backend`'
);

const Options = v.strictObject({
	config: v.optional(v.string('must be the path of a wrangler file')),
	fallback: v.optional(v.picklist(['plaintext', 'spa'], "must be 'plaintext' or 'spa'")),
	platformProxy: v.optional(v.looseObject({}, 'must be an object')),
	// The official adapter takes this for Pages, and ignores it for Workers.
	routes: v.optional(v.unknown()),
	worker: v.optional(v.string('must be the path of a module')),
	kv: v.optional(v.union([v.boolean(), Kv], 'must be true or an object')),
	origins: v.optional(v.array(Origin, 'must be an array of origins')),
	standalone: v.optional(Standalone)
});

export function checkOptions(options: unknown): void {
	const { issues = [] } = v.safeParse(Options, options);
	const [issue] = issues;
	if (!issue) return;

	const option = v.getDotPath(issue);
	if (!option) throw new Problem('edge() takes an object of options, or nothing.');
	throw new Problem(
		issue.type === 'strict_object' && !option.includes('.')
			? `edge() has no option \`${option}\`. Its options are ${Object.keys(Options.entries)
					.filter((name) => name !== 'routes')
					.join(', ')}.`
			: `In the options of edge(), ${explain(issues)}.`
	);
}

export function kvOptions({ kv }: EdgeOptions): Required<KvOptions> | undefined {
	if (!kv) return undefined;
	const { binding = 'EDGE_KV', keepDays = 7, pages = false, cache = false } = kv === true ? {} : kv;
	return { binding, keepDays, pages, cache };
}

export function standaloneOptions({ standalone }: EdgeOptions): Required<StandaloneOptions> | undefined {
	if (!standalone) return undefined;
	const { backend, out = 'build', fallback = '200.html' } = standalone;
	return { backend: withoutSlash(backend), out, fallback };
}

function withoutSlash(url: string): string {
	return url.replace(/\/$/, '');
}
