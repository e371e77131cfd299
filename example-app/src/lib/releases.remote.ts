import { building } from '$app/env';
import { prerender } from '$app/server';
import { error } from '@sveltejs/kit';
import * as v from 'valibot';
import { releases } from '#lib/server/releases.ts';
import type { Tier } from '#lib/tiers.ts';

export const getReleases = prerender(() => releases.map(({ version, title }) => ({ version, title })));

/** The newest release is built. Older ones are computed when someone first asks, and then cached. */
export const getRelease = prerender(
	v.string(),
	(version) => {
		const release = releases.find((candidate) => candidate.version === version);
		if (!release) error(404, 'There is no such release.');
		const tier: Tier = building ? 'static' : 'cached';
		return { ...release, tier, computedAt: new Date() };
	},
	{ inputs: () => [releases[0].version], dynamic: true }
);
