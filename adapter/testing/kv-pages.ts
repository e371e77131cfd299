import type { Miniflare } from 'miniflare';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { KEYS, type StoredFile } from '../../protocol/kv.ts';
import { readInventory } from '../build/inventory.ts';
import { PLAN, type Plan } from '../kv/plan.ts';
import { Problem, shown } from '../problem.ts';
import type { WranglerFile } from '../wrangler/read.ts';

const PARALLEL_WRITES = 16;

/** Writes the prerendered pages that the build has moved to KV. Its other files there are also static assets. */
export async function uploadPages(instance: Miniflare, wrangler: WranglerFile): Promise<void> {
	const assets = wrangler.assetsDirectory!;
	const way = readInventory(assets)?.kv;
	if (!way) return;

	const directory = join(assets, way);
	if (!existsSync(join(directory, PLAN))) {
		throw new Problem(
			`The build's files for KV are missing from ${shown(directory)}. Run \`vite build\` again.`
		);
	}
	const { binding, items }: Plan = JSON.parse(readFileSync(join(directory, PLAN), 'utf8'));
	const pages = items.filter(({ key }) => key.startsWith(KEYS.page));
	if (pages.length === 0) return;
	if (!wrangler.config.kv_namespaces.some((namespace) => namespace.binding === binding)) {
		throw new Problem(
			`The build keeps pages in ${binding}, and ${shown(wrangler.path)} has no such KV namespace here. Add one. An environment does not inherit it.`
		);
	}

	const namespace = await instance.getKVNamespace(binding);
	const queue = pages.values();
	async function work(): Promise<void> {
		for (const { key, digest, type } of queue) {
			const content = new Uint8Array(readFileSync(join(directory, digest)));
			await namespace.put(key, content, { metadata: { digest, type } satisfies StoredFile });
		}
	}
	await Promise.all(Array.from({ length: PARALLEL_WRITES }, work));
}
