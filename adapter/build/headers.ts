import type { Builder } from '@sveltejs/kit';
import { extname } from 'node:path';
import { Problem } from '../problem.ts';
import { isPattern, rulePath } from './rule-path.ts';

type Rule = [path: string, headers: Record<string, string>];

const MAX_RULES = 100;
const MAX_LINE = 2000;
const PATH = /^([a-z]+:\/\/|\/)/i;
const HEADER = /^(! +[\w!#$%&'*+.^`|~-]+$|[\w!#$%&'*+.^`|~-]+\s*:\s*\S)/;

/** The user's `_headers` with our rules merged in. Where both set a header for one path, the user wins. */
export function headersFile(builder: Builder, usersLines: string[], inKv: Set<string>): string {
	const rules = parse(usersLines);

	function add([path, headers]: Rule): void {
		const theirs = rules.get(path) ?? [];
		// Every rule that matches adds to a header, unless it removes the earlier values first.
		const ours = Object.entries(headers).flatMap(([name, value]) =>
			theirs.some((line) => headerName(line) === name.toLowerCase())
				? [`! ${name}`]
				: [`! ${name}`, `${name}: ${value}`]
		);
		rules.delete(path);
		rules.set(path, [...ours, ...theirs]);
	}

	const own = appRules(builder);
	own.forEach(add);
	if (rules.size > MAX_RULES) {
		throw new Problem(
			`_headers has too many rules: Cloudflare reads ${MAX_RULES}, and the app needs ${own.length} of them. Join some with a * in the path.`
		);
	}

	const types = typeRules(builder, inKv);
	const left = types.splice(MAX_RULES - rules.size);
	types.forEach(add);
	if (left.length > 0) {
		builder.log.warn(
			`_headers is full, so ${left.length} prerendered endpoints, such as ${left[0]![0]}, lose their content type. Give their routes a file extension that implies it.`
		);
	}

	return [...rules].map(([path, lines]) => `${[path, ...lines].join('\n  ')}\n`).join('\n');
}

function appRules(builder: Builder): Rule[] {
	const app = rulePath(`/${builder.getAppPath()}`);
	return [
		[`${app}/*`, { 'X-Robots-Tag': 'noindex', 'Cache-Control': 'no-cache' }],
		[`${app}/immutable/*`, { 'Cache-Control': 'public, immutable, max-age=31536000' }],
		[`${app}/version.json`, { 'Cache-Control': 'no-cache, no-store' }],
		[`${app}/remote/*`, { 'Content-Type': 'application/json' }]
	];
}

/** Static assets get their type from the file's extension, which a prerendered endpoint may not match. */
function typeRules(builder: Builder, inKv: Set<string>): Rule[] {
	const { mimeTypes } = builder;
	const app = `/${builder.getAppPath()}/`;

	return [...builder.prerendered.assets]
		.filter(([path]) => !inKv.has(path))
		.filter(
			([path, { type }]) =>
				type && type.split(';')[0] !== mimeTypes[extname(path)] && !path.startsWith(app) && !isPattern(path)
		)
		.map(([path, { type }]) => [rulePath(path), { 'Content-Type': type }]);
}

export function headersFault(line: string, isFirst: boolean): string | undefined {
	if (line.length > MAX_LINE) return `a line may have ${MAX_LINE} characters`;
	if (PATH.test(line)) {
		if (!/^(\/|https:)/.test(line)) return 'a rule for a host must start with https://';
		return line.split('*').length > 2 ? 'a path may have one *' : undefined;
	}
	if (isFirst) return 'a header needs a path, such as /*, on a line above it';
	return HEADER.test(line)
		? undefined
		: 'write a header as `Name: value`, its removal as `! Name`, and start a path with /';
}

function parse(lines: string[]): Map<string, string[]> {
	const rules = new Map<string, string[]>();
	let current: string[] = [];

	for (const line of lines) {
		if (PATH.test(line)) rules.set(line, (current = rules.get(line) ?? []));
		else current.push(line);
	}
	return rules;
}

function headerName(line: string): string {
	return line.replace(/^!/, '').split(':')[0]!.trim().toLowerCase();
}
