import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { KEYS, type StoredFile } from '../../protocol/kv.ts';
import { readInventory } from '../build/inventory.ts';
import { Problem } from '../problem.ts';
import { readWranglerFile } from '../wrangler/read.ts';
import type { Target } from '../wrangler/run.ts';
import { Namespace, UnsuccessfulKeys, type Pair } from './namespace.ts';
import { PLAN, type Item, type Plan } from './plan.ts';
import { findPrunable, type BuildRecord } from './prune.ts';
import { BATCH_BYTES, BATCH_ITEMS, KEYS_SHOWN } from './tuning.ts';

export interface UploadOptions extends Target {
	local: boolean;
	dryRun: boolean;
}

const MAX_VALUE_BYTES = 25 * 2 ** 20;

/** Writes what the last build needs and KV lacks, then removes what no build needs any more. */
export async function upload(options: UploadOptions, say: (line: string) => void): Promise<void> {
	const wrangler = await readWranglerFile(options.config, options.env);
	const assets = wrangler?.assetsDirectory;
	const way = assets && readInventory(assets)?.kv;
	const directory = way && join(assets, way);
	if (!wrangler || !directory || !existsSync(join(directory, PLAN))) {
		throw new Problem(
			'There is nothing to upload. Set `kv` in the options of edge(), and run `vite build` first.'
		);
	}
	const plan: Plan = JSON.parse(readFileSync(join(directory, PLAN), 'utf8'));

	const target = { ...options, config: wrangler.path, worker: wrangler.config.name };
	const namespace = new Namespace(wrangler, plan.binding, target, directory);
	plan.items.forEach(refuseOversized);
	const stored = await namespace.list();
	const items = [...new Map(plan.items.map((item) => [item.key, item])).values()];
	const missing = items.filter(
		({ key, digest }) => (stored.get(key) as StoredFile | undefined)?.digest !== digest
	);

	if (!options.dryRun) {
		const metadata: BuildRecord = { uploadedAt: Date.now(), worker: target.worker };
		// First, so that whatever an interrupted upload has written is accounted for.
		let pairs: Pair[] = [
			{ key: KEYS.build + plan.build, value: JSON.stringify(items.map(({ key }) => key)), metadata }
		];
		let written = 0;

		for (const batch of batches(missing)) {
			await namespace
				.put([...pairs, ...batch.map((item) => pairOf(item, directory))])
				.catch((error) => adviseRetry(error, batch));
			pairs = [];
			if (batch.length > 0)
				say(`Written ${count((written += batch.length))} of ${count(missing.length)} files`);
		}
	}

	const { content, records, note } = await findPrunable(namespace, stored, plan, target);
	if (!options.dryRun) for (const keys of [content, records]) await namespace.delete(keys).catch(adviseRetry);

	if (note) say(`Nothing was removed. ${note}`);
	const summary = `${count(missing.length)} written, ${count(items.length - missing.length)} kept, ${count(content.length)} removed`;
	say(
		options.dryRun ? `Dry run, so nothing changed. It would be: ${summary}.` : `${plan.binding}: ${summary}.`
	);
}

function refuseOversized({ path, size }: Item): void {
	if (size <= MAX_VALUE_BYTES) return;
	throw new Problem(
		`${path} is ${(size / 2 ** 20).toFixed(1)} MiB, and KV and static assets hold at most 25 MiB. Make it smaller, or serve it from R2. Nothing was uploaded.`
	);
}

/** At least one, which may be empty. */
function* batches(items: Item[]): Generator<Item[]> {
	let batch: Item[] = [];
	let bytes = 0;
	for (const item of items) {
		if (batch.length === BATCH_ITEMS || bytes + item.size > BATCH_BYTES) {
			yield batch;
			[batch, bytes] = [[], 0];
		}
		batch.push(item);
		bytes += item.size;
	}
	yield batch;
}

function pairOf({ key, digest, type }: Item, directory: string): Pair {
	return {
		key,
		value: readFileSync(join(directory, digest), 'base64'),
		base64: true,
		metadata: { digest, type } satisfies StoredFile
	};
}

function adviseRetry(error: Error, items: Item[] = []): never {
	const keys = error instanceof UnsuccessfulKeys ? error.keys : [];
	const paths = new Map(items.map(({ key, path }) => [key, ` (${path})`]));
	const lines = keys.slice(0, KEYS_SHOWN).map((key) => `  ${key}${paths.get(key) ?? ''}`);
	if (keys.length > KEYS_SHOWN) lines.push(`  and ${count(keys.length - KEYS_SHOWN)} more`);

	throw new Problem(
		`${[error.message, ...lines].join('\n')}\n\nThe live site is unharmed. Run upload again before you deploy: it goes on from here. The Free plan allows 1,000 KV writes a day.`
	);
}

function count(n: number): string {
	return n.toLocaleString('en');
}
