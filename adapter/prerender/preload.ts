// Loaded through NODE_OPTIONS, and so also by processes and threads that are none of our business.

import { existsSync, readFileSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import { SETTINGS_PATH, type Settings } from './settings.ts';

const path = process.env[SETTINGS_PATH];

if (!isMainThread && process.env.SVELTEKIT_FORK && path && existsSync(path)) {
	const settings: Settings = JSON.parse(readFileSync(path, 'utf8'));
	await (await import('./thread.ts')).prepare(settings);
}
