// npm run bench [-- --json FILE] [--only requests|live|pages]

import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { benchLive } from './live/index.ts';
import { report } from './support/measure.ts';
import { benchPages } from './pages/index.ts';
import { benchRequests } from './requests/index.ts';

const TARGETS = {
	fanoutVsFloor: 1.15,
	fanoutVsRequery: 0.1,
	fanoutGrowth: 11,
	requestVsOfficial: 1,
	cacheHitVsFloor: 1.15,
	coldStartVsOfficial: 1,
	buildVsOfficial: 1.1
};

const PARTS = { requests: benchRequests, live: benchLive, pages: benchPages };

const { json, only } = parseArgs({ options: { json: { type: 'string' }, only: { type: 'string' } } }).values;
if (only && !Object.hasOwn(PARTS, only))
	throw new Error(`--only takes one of ${Object.keys(PARTS).join(', ')}.`);

console.log(
	`${cpus().length} cores of ${cpus()[0].model}, Node ${process.versions.node}. Medians, with quartiles, then the ratio.\n`
);
const ratios = {};
for (const part of only ? [only] : ['requests', 'live']) Object.assign(ratios, await PARTS[part]());

console.log();
for (const [name, target] of Object.entries(TARGETS)) {
	if (name in ratios)
		report(
			name,
			`${ratios[name].toFixed(3)}, target ${target}: ${ratios[name] <= target ? 'met' : 'MISSED'}`
		);
}
if (json)
	writeFileSync(resolve(process.env.INIT_CWD ?? '.', json), `${JSON.stringify(ratios, null, '\t')}\n`);
