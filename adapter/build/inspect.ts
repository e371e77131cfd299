import type { Builder } from '@sveltejs/kit';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { Problem, shown } from '../problem.ts';
import type { DefiningChunk, BundleInfo } from '../vite/bundle-info.ts';

/** What only running the built app can tell. */
export interface Inspection {
	/** Each live value, with the chunk that defines it as it loads. */
	definitions: ({ name: string } & DefiningChunk)[];
	memos: Inspection['definitions'];
	/** What is wrong with a definition. */
	mistakes: ({ message: string } & DefiningChunk)[];
	prerenders: { id: string; dynamic: boolean }[];
}

export interface Assignment {
	serverDirectory: string;
	env: Record<string, string>;
	definingChunks: DefiningChunk[];
}

export async function inspect(builder: Builder, { definingChunks, env }: BundleInfo): Promise<Inspection> {
	if (definingChunks.length === 0 && !builder.config.experimental.remoteFunctions) {
		return { definitions: [], memos: [], mistakes: [], prerenders: [] };
	}

	// In a thread, so that nothing which the app starts keeps the build from ending.
	const workerData: Assignment = { serverDirectory: builder.getServerDirectory(), env, definingChunks };
	const thread = new Worker(new URL('./inspect-thread.js', import.meta.url), {
		workerData,
		// Marked as SvelteKit marks its own, so that `prerender/preload.ts` gives it the same `env`.
		env: { ...process.env, SVELTEKIT_FORK: 'true' }
	});
	try {
		const [inspection] = (await once(thread, 'message')) as [Inspection];
		const problems = [
			...inspection.mistakes.map(
				({ message, sources }) => `In ${sources.map(shown).join(' or ')}, ${message}`
			),
			...duplicatesIn(inspection.definitions, 'live values'),
			...duplicatesIn(inspection.memos, 'memos')
		];
		if (problems.length > 0) throw new Problem(problems.join('\n'));
		return inspection;
	} finally {
		await thread.terminate();
	}
}

function* duplicatesIn(definitions: Inspection['definitions'], plural: string): Generator<string> {
	for (const [name, same] of Map.groupBy(definitions, (definition) => definition.name)) {
		if (same.length === 1) continue;
		const files = [...new Set(same.flatMap(({ sources }) => sources))].map(shown).join(' and ');
		yield `Two ${plural} are named ${JSON.stringify(name)}, in ${files}. A name is an identity, so rename one of them, or define it once and import it.`;
	}
}
