import { DIGEST_LENGTH, shardPath, stem, type IndexedPage, type Shard } from '../../protocol/kv.ts';
import { app, binding } from '../core/app.ts';
import { sha256 } from '../core/digest.ts';
import { MAX_SHARDS } from './tuning.ts';

const shards = new Map<string, Shard>();

export async function digestOf(text: string): Promise<string> {
	return (await sha256(text)).slice(0, DIGEST_LENGTH);
}

/** The page in KV that `path` spells, and the path at which static assets would serve it. */
export async function findPage(path: string): Promise<{ page: IndexedPage; canonical: string } | undefined> {
	const { shards: count, htmlHandling } = app.manifest.kv!;
	const name = stem(path);
	const digest = await digestOf(name);
	const page = (await loadShard(shardPath(app.manifest.appPath, digest, count)))[digest];
	if (!page) return undefined;

	const file = name + page.ending;
	if (!page.ending.endsWith('.html') || htmlHandling === 'none')
		return path === file ? { page, canonical: path } : undefined;

	const hasSlash =
		htmlHandling === 'auto-trailing-slash'
			? page.ending !== '.html'
			: htmlHandling === 'force-trailing-slash';
	return { page, canonical: hasSlash || !name ? `${name}/` : name };
}

async function loadShard(path: string): Promise<Shard> {
	const known = shards.get(path);
	if (known) return known;

	const response = await binding<Fetcher>(app.manifest.assetsBinding).fetch(`https://assets.invalid${path}`);
	if (!response.ok) throw new Error(`The static assets answered ${response.status} for ${path}.`);
	const shard = await response.json<Shard>();

	if (shards.size >= MAX_SHARDS) shards.delete(shards.keys().next().value!);
	shards.set(path, shard);
	return shard;
}
