import type { Builder } from '@sveltejs/kit';
import { readdirSync, existsSync } from 'node:fs';
import { isAbsolute, join, relative } from 'node:path';
import { posix } from '../package.ts';
import type { WranglerFile } from '../wrangler/read.ts';

/** Where things are. */
export interface Project {
	root: string;
	kit: Builder['config'];
	wrangler: WranglerFile;
	/** Our own directory, for generated modules and for assets before they are moved into place. */
	scratch: string;
}

export function projectOf(root: string, kit: Builder['config'], wrangler: WranglerFile): Project {
	return { root, kit, wrangler, scratch: join(kit.outDir, 'edge-build') };
}

/** Whether `path` is `directory` or lies below it. */
export function isWithin(path: string, directory: string): boolean {
	const way = posix(relative(directory, path));
	return way !== '..' && !way.startsWith('../') && !isAbsolute(way);
}

/** Everything below `directory` that is not a directory itself, as relative paths. */
export function listFiles(directory: string): string[] {
	if (!existsSync(directory)) return [];
	return readdirSync(directory, { recursive: true, withFileTypes: true })
		.filter((entry) => !entry.isDirectory())
		.map((entry) => posix(relative(directory, join(entry.parentPath, entry.name))));
}
