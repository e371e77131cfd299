// Loads the built app as SvelteKit's own analysis does. test/worker/kit/sveltekit.test.ts pins what this relies on.

import { createReadableStream } from '@sveltejs/kit/node';
import { pathToFileURL } from 'node:url';
import { parentPort, workerData } from 'node:worker_threads';
import { CHUNKS } from '../vite/bundle-info.ts';
import type { Assignment, Inspection } from './inspect.ts';

type RemoteModule = { default: Record<string, { __: { type: string; dynamic?: boolean } }> };

const { serverDirectory, env, definingChunks } = workerData as Assignment;
const load = (file: string) => import(pathToFileURL(`${serverDirectory}/${file}`).href);

const { manifest } = await load('manifest-full.js');
const read = (file: string): ReadableStream => createReadableStream(`${serverDirectory}/${file}`);
await (await load('index.js')).configure({ building: true, manifest, env, read });

const inspection: Inspection = { definitions: [], memos: [], mistakes: [], prerenders: [] };

for (const definingChunk of definingChunks) {
	const { definedNames, memoNames, mistakes }: Record<'definedNames' | 'memoNames' | 'mistakes', string[]> =
		await load(CHUNKS.live);
	await load(definingChunk.chunk);
	for (const name of definedNames.splice(0)) inspection.definitions.push({ name, ...definingChunk });
	for (const name of memoNames.splice(0)) inspection.memos.push({ name, ...definingChunk });
	for (const message of mistakes.splice(0)) inspection.mistakes.push({ message, ...definingChunk });
}

for (const [hash, loadRemote] of Object.entries<() => Promise<RemoteModule>>(manifest.remotes)) {
	for (const [name, { __: internals }] of Object.entries((await loadRemote()).default)) {
		if (internals.type === 'prerender')
			inspection.prerenders.push({ id: `${hash}/${name}`, dynamic: !!internals.dynamic });
	}
}

parentPort!.postMessage(inspection, []);
