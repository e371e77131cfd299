import { readFileSync } from 'node:fs';
import { parseAst } from 'vite';
import { shown } from './problem.ts';
import type { WranglerFile } from './wrangler/read.ts';
import { lines } from './wrangler/settings.ts';

/** Says so when the user's Worker module has a `scheduled` handler that nothing would call. */
export function* triggerWarnings(
	ownWorker: string | undefined,
	{ path, config }: WranglerFile
): Generator<string> {
	// An empty list is the way to say that none is meant.
	if (!ownWorker || config.triggers.crons || !hasMember(parse(ownWorker), 'scheduled')) return;
	const addition = lines({ triggers: { crons: ['0 3 * * *'] } }, path).replaceAll(/^/gm, '  ');
	yield `${shown(ownWorker)} has a scheduled handler, which Cloudflare will never call, because ${shown(path)} has no crons. Add a schedule:\n\n${addition}\n`;
}

function parse(file: string): unknown {
	try {
		return parseAst(readFileSync(file, 'utf8'), { lang: 'ts' });
	} catch {
		// Vite reports it.
		return undefined;
	}
}

function hasMember(node: unknown, name: string): boolean {
	if (typeof node !== 'object' || node === null) return false;
	const { type, key } = node as { type?: string; key?: { name?: string } };
	if (key?.name === name && /^(Property|MethodDefinition|PropertyDefinition)$/.test(type!)) return true;
	return Object.values(node).some((child) => hasMember(child, name));
}
