// Adds settings to the text of a wrangler file, and leaves every other character as it is. wrangler's own
// patcher refuses TOML that has comments, and reformats JSON.

import type { Format, KeyPath } from './edit.ts';
import { json } from './patch-json.ts';
import { toml } from './patch-toml.ts';
import { isTable, type Settings } from './settings.ts';

/** A table in `settings` is merged with the file's, a list gains the entries that it lacks, and all else is set. */
export function patch(text: string, settings: Settings, path: string): string {
	const mark = text.startsWith('\uFEFF') ? '\uFEFF' : '';
	const body = text.slice(mark.length);
	const format = path.endsWith('.toml') ? toml : json;
	return mark + merge(format, body, settings, format.parse(body), []);
}

function merge(format: Format, text: string, settings: Settings, existing: unknown, above: KeyPath): string {
	let patched = text;
	for (const [key, value] of Object.entries(settings)) {
		const path = [...above, key];
		const old: unknown = Object.hasOwn(Object(existing), key) ? Object(existing)[key] : undefined;

		if (isTable(value) && old !== undefined) patched = merge(format, patched, value, old, path);
		else if (Array.isArray(value) && Array.isArray(old)) {
			for (const entry of value) if (!old.includes(entry)) patched = format.append(patched, path, entry);
		} else if (value !== old) patched = format.set(patched, path, value);
	}
	return patched;
}
