// Which requests Cloudflare's asset router passes on to the Worker.

import { posix } from 'node:path';
import type { Unstable_Config } from 'wrangler';
import type { Gap, Needs, WorkerRequest } from './needs.ts';

type Assets = Unstable_Config['assets'];

/** Cloudflare's limit for `run_worker_first`. */
const MAX_RULES = 100;
const NAMES_SHOWN = 5;

/** `assets.base_path`, spelt as `paths.base` is: empty, or like `/docs`. */
export function basePathOf(assets: Assets): string {
	return posix.resolve('/', assets?.base_path ?? '').replace(/\/$/, '');
}

export function isBelow(path: string, prefix: string): boolean {
	return `${path}/`.startsWith(`${prefix}/`);
}

export function* routingGaps({ assets }: Unstable_Config, { base, requests = [] }: Needs): Generator<Gap> {
	const prefix = basePathOf(assets);
	if (base !== undefined && !isBelow(base, prefix)) {
		yield [
			`\`assets.base_path\` serves the app's files only under ${prefix}/, and its \`paths.base\` is ${JSON.stringify(base)}. Give sveltekit() in the Vite config \`paths: { base: ${JSON.stringify(prefix)} }\`, or set:`,
			{ assets: { base_path: `${base}/` } },
			true
		];
	}

	const lost = requests.filter((request) => reach(request, assets) === 'none');
	if (lost.length === 0) return;

	const rules = assets!.run_worker_first as string[];
	const excludes = (rule: string): boolean => lost.some((request) => isExcluded(request, [rule]));
	const kept = rules.filter((rule) => !excludes(rule));
	const stillLost = lost.filter(
		(request) => reach(request, { ...assets, run_worker_first: kept }) === 'none'
	);
	const mended = withoutRedundant([...kept, ...stillLost.map(({ rule }) => rule)]);
	const cause = rules.some(excludes)
		? `\`run_worker_first\` has ${rules.filter(excludes).join(' and ')}`
		: 'With `not_found_handling`, the Worker gets only the paths in `run_worker_first`';

	yield [
		`${cause}, so the static assets would answer for ${namesOf(lost)}. Set:`,
		{ assets: { run_worker_first: mended.length > MAX_RULES ? true : mended } },
		mended.length > MAX_RULES || rules.some((rule) => !mended.includes(rule))
	];
}

/** How many of the requests of this kind get to the Worker, when the app needs them to. */
export function reach(request: WorkerRequest, assets: Assets): 'all' | 'some' | 'none' {
	const { run_worker_first: rules, not_found_handling: notFound = 'none' } = assets ?? {};
	const { kind, examples } = request;
	if (!Array.isArray(rules)) return 'all';
	if (isExcluded(request, rules)) return kind === 'internal' ? 'none' : 'all';
	if (notFound === 'none' || (kind === 'page' && notFound === 'single-page-application')) return 'all';

	const included = rules.filter((rule) => rule.startsWith('/'));
	if (included.some((rule) => examples.some((path) => matches(rule, path)))) return 'all';
	return included.some((rule) => coversSome(rule, request)) ? 'some' : 'none';
}

export function namesOf(requests: WorkerRequest[]): string {
	const names = [...new Set(requests.map(({ name }) => name))];
	const rest = names.splice(NAMES_SHOWN);
	return new Intl.ListFormat('en-GB').format(rest.length > 0 ? [...names, `${rest.length} more`] : names);
}

function isExcluded({ examples }: WorkerRequest, rules: string[]): boolean {
	return rules.some((rule) => rule.startsWith('!') && examples.some((path) => matches(rule.slice(1), path)));
}

/** A `*` stands for any text, slashes included. */
function matches(rule: string, path: string): boolean {
	const parts = rule.split('*').map((part) => part.replaceAll(/[^\w/]/g, '\\$&'));
	return new RegExp(`^${parts.join('.*')}$`).test(path);
}

/** Tries the rule with each end of an example in place of its `*`. */
function coversSome(rule: string, { examples, includes }: WorkerRequest): boolean {
	const endings = examples.flatMap((path) => path.split('/').map((_, n, all) => all.slice(n).join('/')));
	return ['', 'x', ...endings].some((ending) => includes?.(rule.split('*').join(ending)));
}

/** wrangler refuses a rule that starts as one that ends in `*` does. */
function withoutRedundant(rules: string[]): string[] {
	const unique = [...new Set(rules)];
	const prefixes = unique.filter((rule) => rule.endsWith('*'));
	return unique.filter(
		(rule) => !prefixes.some((other) => other !== rule && rule.startsWith(other.slice(0, -1)))
	);
}
