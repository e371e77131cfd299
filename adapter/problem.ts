import { relative } from 'node:path';
import { inspect } from 'node:util';
import { posix } from './package.ts';

/** Something that the user can mend. A stack would only bury the message. */
export class Problem extends Error {
	constructor(message: string) {
		super(message);
		this.stack = message;
	}

	/** Vite prints an error as Node does, which would indent the lines to copy and list its properties. */
	[inspect.custom](): string {
		return this.message;
	}
}

/** A path as the user would type it. */
export function shown(path: string): string {
	return posix(relative(process.cwd(), path)) || '.';
}
