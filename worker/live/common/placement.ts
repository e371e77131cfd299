// Where Cloudflare keeps a live object.

import { app } from '../../core/app.ts';
import { objects } from '../../core/objects.ts';

export const JURISDICTIONS = ['eu', 'us', 'fedramp', 'fedramp-high'] as const;
export const LOCATION_HINTS = [
	'wnam',
	'enam',
	'sam',
	'weur',
	'eeur',
	'apac',
	'apac-ne',
	'apac-se',
	'oc',
	'afr',
	'me'
] as const;

export type Jurisdiction = (typeof JURISDICTIONS)[number];
export type LocationHint = (typeof LOCATION_HINTS)[number];

/** The objects of a jurisdiction. A local run has none, and ignores it. Any other refusal stands. */
export function objectsIn<Methods>(
	jurisdiction: Jurisdiction | undefined
): ReturnType<typeof objects<Methods>> {
	const all = objects<Methods>();
	if (!jurisdiction || app.manifest.isDev) return all;
	try {
		return all.jurisdiction(jurisdiction);
	} catch (error) {
		if (String(error).includes('not implemented in workerd')) return all;
		throw error;
	}
}
