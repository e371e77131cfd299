import { KEYS, type DeployMarker } from '../../protocol/kv.ts';
import { runWrangler, type Target } from '../wrangler/run.ts';
import { jsonIn, type Namespace } from './namespace.ts';
import type { Plan } from './plan.ts';
import { readRecords } from './records.ts';
import { expiredBuilds, type Upload } from './retention.ts';

/** The metadata of a build's key. */
export interface BuildRecord {
	uploadedAt: number;
	worker: string | undefined;
}

export interface Prunable {
	content: string[];
	/** To be removed last, so that an interrupted run leaves nothing unaccounted for. */
	records: string[];
	/** Why something is kept that might have gone. */
	note?: string;
}

/** The keys that only builds replaced more than `keepDays` ago need. When in doubt, none. */
export async function findPrunable(
	namespace: Namespace,
	stored: Map<string, unknown>,
	plan: Plan,
	target: Target & { local: boolean; worker: string | undefined }
): Promise<Prunable> {
	const nothing = (note?: string): Prunable => ({ content: [], records: [], note });
	const builds = uploadsIn(stored);

	let expired = expiredBuilds(builds, plan.keepDays, Date.now()).filter(({ id }) => id !== plan.build);
	if (expired.length === 0) return nothing();
	if (builds.some(({ worker }) => worker !== target.worker)) {
		return nothing('Another Worker uploads to this namespace too. Give each Worker and environment its own.');
	}

	if (!target.local) {
		// After a rollback, an old build is deployed before any request has shown it running.
		const deployedAt = await lastDeployment(target);
		const isRunning = ({ seenAt = 0 }: Upload): boolean => seenAt >= deployedAt;
		if (!builds.some(isRunning)) return nothing('It is not yet certain which build is deployed.');
		// A preview URL shows a build running too, while the deployed one may get no request.
		const before = builds.map(({ uploadedAt }) => uploadedAt).filter((time) => time <= deployedAt);
		expired = expired.filter((build) => !isRunning(build) && build.uploadedAt !== Math.max(...before));
	}

	const needs = await readRecords(namespace, builds, Math.max(stored.size, plan.items.length));
	if (!needs) return nothing('KV does not yet have the list of every build.');

	const needed = new Set(plan.items.map(({ key }) => key));
	for (const [build, keys] of needs) if (!expired.includes(build)) for (const key of keys) needed.add(key);

	const isContent = (key: string): boolean => key.startsWith(KEYS.file) || key.startsWith(KEYS.page);
	const unused = [...new Set(expired.flatMap((build) => needs.get(build)!))].filter(
		(key) => !needed.has(key)
	);
	return {
		content: unused.filter((key) => isContent(key) && stored.has(key)),
		records: expired.flatMap(({ id }) => [KEYS.seen + id, KEYS.build + id]).filter((key) => stored.has(key))
	};
}

function uploadsIn(stored: Map<string, unknown>): (Upload & BuildRecord)[] {
	return [...stored]
		.filter(([key]) => key.startsWith(KEYS.build))
		.map(([key, record]) => {
			const id = key.slice(KEYS.build.length);
			return {
				...(record as BuildRecord),
				id,
				seenAt: (stored.get(KEYS.seen + id) as DeployMarker | undefined)?.at
			};
		});
}

/** When the one version that serves all traffic was deployed. Never, if that cannot be learnt. */
async function lastDeployment(target: Target): Promise<number> {
	try {
		const status: { created_on: string; versions: unknown[] } = jsonIn(
			await runWrangler(['deployments', 'status', '--json'], target)
		);
		return status.versions.length === 1 ? Date.parse(status.created_on) : Infinity;
	} catch {
		return Infinity;
	}
}
