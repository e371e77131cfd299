// All that the Worker knows of how SvelteKit asks for and writes pages. test/worker/cache/pages.test.ts pins it.

import { searchOf, type RequestUrl } from '../core/request-url.ts';
import { isDeliberate, type Refusal } from './refusal.ts';

const DATA_SUFFIX = /(\/__data\.json|(?<=\.html)__data\.json)$/;
const OWN_PARAMETER = 'x-sveltekit-';

export function isOwnParameter(name: string): boolean {
	return name.startsWith(OWN_PARAMETER);
}

/** The URL of the page that a request is for, as `reroute` and the router see it. */
export function pageOf(url: RequestUrl): { page: RequestUrl; isData: boolean } {
	if (!url.pathname.endsWith('__data.json') || !DATA_SUFFIX.test(url.pathname))
		return { page: url, isData: false };

	const params = new URLSearchParams(url.search);
	const slash = params.get(`${OWN_PARAMETER}trailing-slash`) === '1' ? '/' : '';
	const pathname = url.pathname.replace(DATA_SUFFIX, '') + slash || '/';
	return {
		page: {
			origin: url.origin,
			pathname,
			search: searchOf([...params].filter(([name]) => !isOwnParameter(name)))
		},
		isData: true
	};
}

/** With `router.resolution: 'server'`, the browser asks which route a path has. */
export function isRouteResolution({ pathname }: RequestUrl): boolean {
	return pathname.endsWith('__route.js');
}

/** Which half of a route with both SvelteKit would pick. Nothing, where that takes weighing. */
export function pickHalf(accept: string): 'page' | 'endpoint' | undefined {
	if (/^text\/html\s*(,|$)/.test(accept)) return 'page';
	return /text\/(html|\*)/i.test(accept) ? undefined : 'endpoint';
}

/** `__data.json` has status 200 for an error and a redirect, and a line for each streamed promise. */
export function successfulData(body: string): string | Refusal {
	const [first, ...chunks] = body
		.trimEnd()
		.split('\n')
		.map((line) => JSON.parse(line));
	if (first.type !== 'data') return { refused: 'the anonymous request was redirected', isDeliberate: true };

	const failed = (first.nodes as ({ error?: { status: number } } | null)[]).find(
		(node) => node?.error
	)?.error;
	if (failed)
		return {
			refused: `a load failed with status ${failed.status}`,
			isDeliberate: isDeliberate(failed.status)
		};
	return chunks.some((chunk) => 'error' in chunk) ? { refused: 'a streamed promise was rejected' } : body;
}

/** Text that only looks like one of these keeps a page out of the cache, which is the safe mistake. */
const PAGE_FAULTS: [RegExp, string][] = [
	// A rejection is the pair `[, error]`, inside a function when parts of it repeat.
	[/\.resolve\(\d+, \((app)?\) => (\[,|\(function\([^\n]*return \[,)/, 'a streamed promise was rejected'],
	[
		/^\s*__sveltekit_\w+\.data = [^\n]*"\w+\/[^"\n]*":\{e:/m,
		'a remote function failed while the page rendered'
	],
	[/<[a-z][^<>]*(\snonce=["']?[^"'\s>]|'nonce-)/i, 'the page has a CSP nonce']
];

export function successfulPage(html: string): string | Refusal {
	const fault = PAGE_FAULTS.find(([pattern]) => pattern.test(html));
	return fault ? { refused: fault[1] } : html;
}
