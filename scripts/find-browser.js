import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const NAMES = [
	'chromium-headless-shell',
	'chromium',
	'chromium-browser',
	'google-chrome',
	'google-chrome-stable'
];

/** The path in `CHROMIUM`, or of a Chromium on the path. */
export function findBrowser() {
	const { CHROMIUM, PATH = '' } = process.env;
	const paths = NAMES.flatMap((name) => PATH.split(delimiter).map((folder) => join(folder, name)));
	return CHROMIUM ?? paths.find((path) => existsSync(path));
}
