// A guess that neither a step nor a branch turned into an unknown. Nothing says whether a page rests on it.

const ADAPTER = new URL('../', import.meta.url).href;
/** A line of a stack that names a file, which those of Node and of built-in functions do not. */
const FRAME = /file:|node_modules/;

const warned = new Map<string, boolean>();

export function doubt(name: string): void {
	if (!warned.has(name)) warned.set(name, false);
}

/** Whether the app itself is running, and no package that it called. */
export function isAppRunning(): boolean {
	const frames = new Error().stack?.split('\n') ?? [];
	const caller = frames.find((frame) => FRAME.test(frame) && !frame.includes(ADAPTER));
	return !caller?.includes('node_modules');
}

/** Called once there is a page, since a doubt is of no concern to an app that prerenders nothing. */
export function warnOfDoubts(): void {
	for (const [name, isWarned] of warned) {
		if (isWarned) continue;
		warned.set(name, true);
		console.warn(
			`${name} has no value while building. A module or the \`init\` hook went on with a guess for it, and the build cannot tell whether a prerendered page depends on that. Check \`building\` from $app/env first, or add it to \`vars\` if it is no secret.`
		);
	}
}
