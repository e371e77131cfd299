import { rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { ParseError } from 'toml-eslint-parser';
import { Problem, shown } from '../problem.ts';
import { describeGaps, gapsOf } from './check.ts';
import { otherEnvironments } from './environments.ts';
import type { Gap, Needs } from './needs.ts';
import { patch } from './patch.ts';
import { readWranglerFile, type WranglerFile } from './read.ts';

/** `text`, which is that of `file`, with all that the app needs in each environment that would deploy it. */
export async function mend(
	file: WranglerFile,
	text: string,
	encoding: BufferEncoding,
	needs: Needs
): Promise<string> {
	const { path, environment = '' } = file;
	const gaps = gapsOf(file, needs);
	if (gaps.some(([, , byHand]) => byHand)) refuse(path, gaps);

	// wrangler is the judge of each step, and reads only from disk.
	const trial = join(dirname(path), `.edge-trial.${basename(path)}`);
	let mended = text;

	function apply(some: Gap[]): void {
		for (const [, settings, byHand] of some) if (!byHand) mended = patch(mended, settings, path);
	}
	async function reread(name: string): Promise<WranglerFile> {
		if (mended === text) return (await readWranglerFile(path, name, { quiet: true }))!;
		writeFileSync(trial, mended, encoding);
		return (await readWranglerFile(trial, name, { quiet: true }))!;
	}

	try {
		apply(gaps);
		// Each is read anew, since it may have inherited the last change.
		for (const other of await otherEnvironments(await reread(environment))) {
			const own = gapsOf(await reread(other.environment ?? ''), needs);
			gaps.push(...own);
			apply(own);
			await reread(other.environment ?? '');
		}
		if (gapsOf(await reread(environment), needs).length === 0) return mended;
	} catch (error) {
		if (!(error instanceof Problem || error instanceof ParseError)) throw error;
	} finally {
		rmSync(trial, { force: true });
	}
	return refuse(path, gaps);
}

function refuse(path: string, gaps: Gap[]): never {
	throw new Problem(
		`${shown(path)} needs changes that are yours to make, so nothing was changed.\n\n${describeGaps(gaps, path)}\n`
	);
}
