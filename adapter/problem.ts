import { relative } from 'node:path';
import { posix } from './package.ts';

/** Something that the user can mend. A stack would only bury the message. */
export class Problem extends Error {
	constructor(message: string) {
		super(message);
		this.stack = '';
	}
}

/** A path as the user would type it. */
export function shown(path: string): string {
	return posix(relative(process.cwd(), path)) || '.';
}
