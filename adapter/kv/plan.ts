// What a build wants in KV. The build writes this plan, and `upload` carries it out.

import type { Builder } from '@sveltejs/kit';
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, extname, join, posix } from 'node:path';
import { DIGEST_LENGTH, KEYS, shardPath, stem, type Shard, type StoredFile } from '../../protocol/kv.ts';
import type { KvOptions } from '../options.ts';
import { PAGES_PER_SHARD } from './tuning.ts';

export interface Item extends StoredFile {
	key: string;
	/** Its URL path, for messages. */
	path: string;
	size: number;
}

export interface Plan {
	build: string;
	binding: string;
	keepDays: number;
	/** The content of each is in a file beside the plan, named by its digest. */
	items: Item[];
}

export interface Staged {
	items: Item[];
	/** How many parts the index has. */
	shards: number;
	/** The prerendered paths that are no longer static assets. */
	moved: Set<string>;
}

export const PLAN = 'plan.json';

/** What belongs to a page, and goes where the page goes. */
const COMPANION = /(\/|(?<=\.html))(__data\.json|__route\.js)$/;

/** Copies the immutable `files` from `staged` to `directory`, and moves the selected pages there. */
export function stageKv(
	builder: Builder,
	options: Required<KvOptions>,
	files: string[],
	staged: string,
	directory: string
): Staged {
	const { base } = builder.config.paths;
	const appPath = `/${builder.getAppPath()}`;
	const { mimeTypes } = builder;
	const items: Item[] = [];
	mkdirSync(directory, { recursive: true });

	function typeOf(file: string, declared?: string): string {
		const implied = mimeTypes[extname(file)] ?? '';
		if (declared && declared.split(';')[0] !== implied) return declared;
		return implied.startsWith('text/') ? `${implied}; charset=utf-8` : implied;
	}

	for (const path of files.filter((file) => file.startsWith(`${appPath}/immutable/`))) {
		const content = readFileSync(join(staged, path));
		const digest = digestOf(content);
		writeFileSync(join(directory, digest), content);
		items.push({ key: KEYS.file + digestOf(path), path, digest, type: typeOf(path), size: content.length });
	}

	const index = new Map<string, Shard[string]>();
	const moved = new Set<string>();
	for (const [path, { file, type: declared }] of prerenderedFiles(builder)) {
		const name = stem(file);
		const id = digestOf(name);
		// The browser and the platform fetch these two without the Worker in mind.
		const mustStay = file === `${appPath}/env.js` || file.endsWith('/404.html');
		if (mustStay || index.has(id) || !isSelected(path.slice(base.length), options.pages)) continue;

		const content = readFileSync(join(staged, file));
		const [digest, type] = [digestOf(content), typeOf(file, declared)];
		renameSync(join(staged, file), join(directory, digest));
		items.push({ key: KEYS.page + digest, path, digest, type, size: content.length });
		index.set(id, { digest, type, ending: file.slice(name.length) });
		moved.add(path);
	}

	return { items, moved, shards: writeIndex(index, staged, appPath) };
}

export function writePlan(directory: string, plan: Plan): void {
	writeFileSync(join(directory, PLAN), JSON.stringify(plan));
}

function* prerenderedFiles({
	prerendered,
	config
}: Builder): Generator<[string, { file: string; type?: string }]> {
	for (const [path, { file }] of prerendered.pages) yield [path, { file: `${config.paths.base}/${file}` }];
	for (const [path, { type }] of prerendered.assets) yield [path, { file: path, type }];
}

export function isSelected(path: string, pages: boolean | string[]): boolean {
	if (typeof pages === 'boolean') return pages;
	const page = path.replace(COMPANION, '').replace(/\/$/, '');
	return pages.some((glob) => posix.matchesGlob(page || '/', glob) || posix.matchesGlob(`${page}/`, glob));
}

function writeIndex(index: Map<string, Shard[string]>, staged: string, appPath: string): number {
	const count = Math.ceil(index.size / PAGES_PER_SHARD);
	const shards = Map.groupBy(index, ([id]) => shardPath(appPath, id, count));

	for (let n = 0; n < count; n++) {
		const path = shardPath(appPath, n.toString(16), count);
		mkdirSync(dirname(join(staged, path)), { recursive: true });
		writeFileSync(join(staged, path), JSON.stringify(Object.fromEntries(shards.get(path) ?? [])));
	}
	return count;
}

function digestOf(content: string | Buffer): string {
	return createHash('sha256').update(content).digest('hex').slice(0, DIGEST_LENGTH);
}
