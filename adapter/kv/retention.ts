/** An uploaded build. */
export interface Upload {
	id: string;
	uploadedAt: number;
	/** When its Worker last found that it had taken over. None if it has never run. */
	seenAt: number | undefined;
}

const DAY_MS = 24 * 60 * 60_000;

/**
 * The builds that were replaced at least `keepDays` ago. Only a build that was seen running replaces
 * another, and only one that had run, or been uploaded, before it.
 */
export function expiredBuilds(builds: Upload[], keepDays: number, now: number): Upload[] {
	return builds.filter((build) =>
		builds.some(
			({ seenAt, uploadedAt }) =>
				seenAt !== undefined &&
				seenAt > Math.max(build.seenAt ?? 0, build.uploadedAt) &&
				// A build that never ran may be deployed and waiting for its first request.
				(build.seenAt !== undefined || uploadedAt > build.uploadedAt) &&
				now - seenAt >= keepDays * DAY_MS
		)
	);
}
