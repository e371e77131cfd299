// Installs what `npm start` and `npm test` need, unless it is there already.
// Runs before anything is installed, so on whichever Node is on the path, and with no dependencies.

import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { findPython, NO_PYTHON } from '../example-python/scripts/find-python.js';
import { findBrowser } from './find-browser.js';

const STAMP = 'node_modules/.installed-from';
const IS_DEBIAN = existsSync('/etc/debian_version');

function run(command) {
	console.log(`> ${command}`);
	execSync(command, { stdio: 'inherit' });
}

let hasPackageLists = false;

/** Installs the first of `choices` that Debian has. */
function aptInstall(...choices) {
	const apt = `${process.getuid() === 0 ? '' : 'sudo '}env DEBIAN_FRONTEND=noninteractive apt-get -qq`;
	if (!hasPackageLists) run(`${apt} update`);
	hasPackageLists = true;
	run(choices.map((names) => `${apt} install --yes --no-install-recommends ${names}`).join(' || '));
}

const lock = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex');
if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== lock) {
	run('npm ci --include=dev --no-audit --no-fund --loglevel=error');
	writeFileSync(STAMP, lock);
}

if (process.argv.includes('--browser') && !findBrowser()) {
	// The shell opens a tab in a third of the time.
	if (IS_DEBIAN) aptInstall('chromium-headless-shell', 'chromium');
	else run('npx playwright-core install chromium');
}

if (process.argv.includes('--python') && !findPython()) {
	if (IS_DEBIAN) aptInstall('python3-fastapi python3-uvicorn');
	else console.warn(`The tests of example-python will fail. ${NO_PYTHON}`);
}
