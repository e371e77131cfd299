// Reads the lists of the keys that each uploaded build needs.

import { DIGEST_LENGTH, KEYS } from '../../protocol/kv.ts';
import type { Namespace } from './namespace.ts';
import type { Upload } from './retention.ts';
import { BULK_BYTES, BULK_KEYS } from './tuning.ts';

/** A key in a list, in the JSON of the answer. */
const BYTES_PER_KEY = KEYS.page.length + DIGEST_LENGTH + '\\"\\",'.length;

/** Nothing, when KV lacks a list. `longest` is how many keys a list is likely to hold at most. */
export async function readRecords(
	namespace: Namespace,
	builds: Upload[],
	longest: number
): Promise<Map<Upload, string[]> | undefined> {
	const perRead = Math.max(1, Math.min(BULK_KEYS, Math.floor(BULK_BYTES / (longest * BYTES_PER_KEY))));
	const needs = new Map<Upload, string[]>();

	for (let start = 0; start < builds.length; start += perRead) {
		const some = builds.slice(start, start + perRead);
		const lists = await read(
			namespace,
			some.map(({ id }) => KEYS.build + id)
		);
		if (lists.includes(undefined)) return undefined;
		some.forEach((build, n) => needs.set(build, JSON.parse(lists[n]!)));
	}
	return needs;
}

/** The list of an interrupted upload is longer than what KV holds suggests, so a read that fails is halved. */
async function read(namespace: Namespace, keys: string[]): Promise<(string | undefined)[]> {
	try {
		return await namespace.getMany(keys);
	} catch {
		if (keys.length === 1) return [await namespace.getList(keys[0]!)];
		const half = Math.ceil(keys.length / 2);
		return [...(await read(namespace, keys.slice(0, half))), ...(await read(namespace, keys.slice(half)))];
	}
}
