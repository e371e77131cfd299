// Gives the test file that is running a Miniflare of its own. Loaded once in each of Vitest's processes or threads.

import { lazyCaches } from '../../dev/miniflare/bindings.ts';
import { defineGlobal } from '../../dev/miniflare/globals.ts';
import { platform } from '../../dev/stand-ins/platform.ts';
import '../../dev/stand-ins/register.ts';
import { TestRuntime, type Load } from './runtime.ts';

let current: TestRuntime | undefined;

export function beginFile(load: Load): void {
	const runtime = new TestRuntime(load);
	platform.provider = current = runtime;
	defineGlobal(
		'caches',
		lazyCaches(() => runtime.ready())
	);
}

/** Stops the Miniflare of the last file, and says whether it had one. */
export async function endFile(): Promise<boolean> {
	await current?.stop();
	return !!current?.isUsed;
}
