// Adds settings to the text of a wrangler file. wrangler's own patcher refuses TOML that has comments,
// and reformats JSON.

import { applyEdits, modify, parse } from 'jsonc-parser';
import { withLineEndsOf } from '../text.ts';
import { isValue, lines, type Settings } from './settings.ts';

type Path = (string | number)[];

export function patch(text: string, settings: Settings, path: string): string {
	const mark = text.startsWith('\uFEFF') ? '\uFEFF' : '';
	const body = text.slice(mark.length);
	return (
		mark +
		(path.endsWith('.toml')
			? withLineEndsOf(body, patchToml(body, settings, path))
			: patchJson(body, settings))
	);
}

function patchJson(text: string, settings: Settings): string {
	const indent = /^[ \t]+/m.exec(text)?.[0] ?? '  ';
	const formattingOptions = { insertSpaces: indent[0] === ' ', tabSize: indent.length };
	let patched = text;

	for (const [at, value] of jsonChanges(settings, parse(text), [])) {
		patched = applyEdits(
			patched,
			modify(patched, at, value, { formattingOptions, isArrayInsertion: at.at(-1) === -1 })
		);
	}
	return patched;
}

function* jsonChanges(
	settings: Settings,
	existing: Record<string, unknown>,
	above: Path
): Generator<[Path, unknown]> {
	for (const [key, value] of Object.entries(settings)) {
		const at = [...above, key];
		if (isValue(value) || existing[key] === undefined) yield [at, value];
		else if (Array.isArray(value)) for (const item of value) yield [[...at, -1], item];
		else yield* jsonChanges(value, Object(existing[key]), at);
	}
}

function patchToml(text: string, settings: Settings, path: string): string {
	let patched = text.endsWith('\n') || text === '' ? text : `${text}\n`;

	for (const [key, value] of Object.entries(settings)) {
		const header = new RegExp(`^[ \\t]*\\[${key}\\].*\\r?\\n`, 'm').exec(patched);
		if (isValue(value)) {
			patched = setKey(patched, 0, key, value);
		} else if (header && !Array.isArray(value) && Object.values(value).every(isValue)) {
			for (const [name, inner] of Object.entries(value))
				patched = setKey(patched, header.index + header[0].length, name, inner);
		} else {
			patched += `\n${lines({ [key]: value }, path)}\n`;
		}
	}
	return patched;
}

/** Sets a key in the table whose lines begin at `start`. */
function setKey(text: string, start: number, key: string, value: unknown): string {
	const length = text.slice(start).search(/^[ \t]*\[\[?[\w."-]+\]/m);
	const table = text.slice(start, length === -1 ? undefined : start + length);
	const existing = new RegExp(`^([ \\t]*${key}\\s*=\\s*)(\\[[^\\]]*\\]|"[^"]*"|'[^']*')`, 'm');
	const written = JSON.stringify(value);

	// A new key goes after the last one, ahead of the comments that introduce the next table.
	const end = /^[^]*(^|\n)[ \t]*[^\s#].*\r?\n/.exec(table)?.[0].length ?? 0;
	const changed = existing.test(table)
		? table.replace(existing, (_, before) => before + written)
		: `${table.slice(0, end)}${key} = ${written}\n${table.slice(end)}`;
	return text.slice(0, start) + changed + text.slice(start + table.length);
}
