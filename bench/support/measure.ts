export async function timed(work) {
	const start = performance.now();
	await work();
	return performance.now() - start;
}

export function quantile(samples, share) {
	const sorted = samples.toSorted((a, b) => a - b);
	const place = (sorted.length - 1) * share;
	return sorted[Math.floor(place)] + (sorted[Math.ceil(place)] - sorted[Math.floor(place)]) * (place % 1);
}

export const median = (samples) => quantile(samples, 0.5);

/** Takes one sample of each side in every round, and reverses the order each time. Returns the samples by side. */
export async function inTurns(sides, { rounds, warmUp = 0 }) {
	const samples = Object.fromEntries(Object.keys(sides).map((name) => [name, []]));
	const order = Object.entries(sides);

	for (let round = -warmUp; round < rounds; round++) {
		for (const [name, sample] of round % 2 ? order.toReversed() : order) {
			const value = await sample();
			if (round >= 0) samples[name].push(value);
		}
	}
	return samples;
}

export function spread(samples, unit = 'ms') {
	const [middle, low, high] = [0.5, 0.25, 0.75].map((share) =>
		Number(quantile(samples, share).toPrecision(3))
	);
	return `${middle} ${unit} (${low} to ${high})`;
}

export function report(label, text) {
	console.log(`${label.padEnd(46)}${text}`);
}

/** Prints two sides, and returns the median of their ratios, round by round, so that drift cancels. */
export function compare(label, samples, [a, b] = Object.keys(samples)) {
	const ratio = median(samples[a].map((value, round) => value / samples[b][round]));
	report(label, `${a} ${spread(samples[a])}, ${b} ${spread(samples[b])}: ${ratio.toFixed(3)}`);
	return ratio;
}

export async function inParallel(count, width, work) {
	let next = 0;
	const lane = async () => {
		while (next < count) await work(next++);
	};
	await Promise.all(Array.from({ length: width }, lane));
}
