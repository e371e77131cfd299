import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Needs } from './check.ts';
import { ASSETS, COMPATIBILITY_DATE, lines, LIVE_EXPORT, MAIN } from './settings.ts';

/** Writes a first wrangler file into `root`, and returns its path. */
export function createWranglerFile(root: string, { object, kv }: Needs): string {
	const path = join(root, 'wrangler.toml');
	const settings = {
		name: workerName(basename(root)),
		main: MAIN,
		compatibility_date: COMPATIBILITY_DATE,
		assets: ASSETS,
		...(kv && { kv_namespaces: [{ binding: kv.binding }] }),
		...(object && LIVE_EXPORT)
	};
	writeFileSync(path, `${lines(settings, path)}\n`, { flag: 'wx' });
	return path;
}

/** A Worker's name becomes a DNS label. */
export function workerName(folder: string): string {
	const words = folder.toLowerCase().match(/[a-z0-9]+/g) ?? ['app'];
	return words.join('-').slice(0, 54).replace(/-$/, '');
}
