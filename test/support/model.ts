// MODEL_RUNS=200000 runs the models for long. A failure prints its seed, which MODEL_SEED replays.

import * as fc from 'fast-check';

const { MODEL_RUNS = 400, MODEL_SEED } = process.env;

export function weighted(weight, name, ...argument) {
	return { weight, arbitrary: fc.tuple(fc.constant(name), ...argument) };
}

/** Plays random lists of the weighted `events`. `share` is the part of the runs that it gets. */
export function checkModel(events, play, { share = 1, maxLength = 60 } = {}) {
	return fc.assert(
		fc.asyncProperty(fc.array(fc.oneof(...events), { maxLength, size: 'max' }), play),
		settings(share)
	);
}

export function settings(share = 1) {
	return { numRuns: Math.ceil(MODEL_RUNS * share), ...(MODEL_SEED && { seed: Number(MODEL_SEED) }) };
}
