import { LIVE_CLASS } from '../../protocol/build.ts';

type Value = string | string[];
type Table = { [key: string]: Value | Table | Table[] };

/** A part of a wrangler file. */
export type Settings = Table;

export const MAIN = '.svelte-kit/edge/worker.js';
export const ASSETS = { directory: '.svelte-kit/edge/assets', binding: 'ASSETS' };
export const COMPATIBILITY_DATE = '2026-12-01';
export const LIVE_EXPORT: Settings = {
	exports: { [LIVE_CLASS]: { type: 'durable-object', storage: 'sqlite' } }
};

/** The lines to add to the wrangler file at `path`, in its own language. */
export function lines(settings: Settings, path: string): string {
	if (path.endsWith('.toml')) return toml(settings, []).trim();
	return JSON.stringify(settings, null, 2).slice(2, -2).replaceAll(/^ {2}/gm, '');
}

function toml(table: Table, keys: string[], header = `[${keys.join('.')}]`): string {
	let values = '';
	let tables = '';
	for (const [key, value] of Object.entries(table)) {
		const path = [...keys, key];
		if (isValue(value)) values += `${key} = ${JSON.stringify(value)}\n`;
		else if (!Array.isArray(value)) tables += toml(value, path);
		else tables += value.map((item) => toml(item, path, `[[${path.join('.')}]]`)).join('');
	}
	return (values && keys.length > 0 ? `\n${header}\n` : '') + values + tables;
}

export function isValue(value: Table[string]): value is Value {
	return typeof value === 'string' || (Array.isArray(value) && typeof value[0] === 'string');
}
