// A directory that the build replaces holds a list of what the build wrote there.

import {
	cpSync,
	existsSync,
	mkdirSync,
	readdirSync,
	readFileSync,
	renameSync,
	rmSync,
	writeFileSync
} from 'node:fs';
import { join } from 'node:path';

export const INVENTORY = '.edge-files.json';

export interface Inventory {
	files: string[];
	/** Where the build's plan for KV is, relative to the directory. */
	kv?: string;
}

export function readInventory(directory: string): Inventory | undefined {
	const path = join(directory, INVENTORY);
	return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : undefined;
}

/** Moves all of `staged` into `directory`, in place of what was there. */
export function replaceDirectory(directory: string, staged: string, inventory: Inventory): void {
	// The directory itself stays, because `wrangler dev` may be watching it.
	mkdirSync(directory, { recursive: true });
	for (const name of readdirSync(directory)) {
		if (name !== INVENTORY) rmSync(join(directory, name), { recursive: true });
	}
	// First, so that a build which is interrupted leaves nothing unaccounted for.
	writeFileSync(join(directory, INVENTORY), JSON.stringify(inventory));

	for (const name of readdirSync(staged)) {
		try {
			renameSync(join(staged, name), join(directory, name));
		} catch {
			// Another drive.
			cpSync(join(staged, name), join(directory, name), { recursive: true });
		}
	}
	rmSync(staged, { recursive: true });
}
