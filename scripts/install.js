// Installs what `npm start` and `npm test` need, unless it is there already.
// Runs before anything is installed, so on whichever Node is on the path, and with no dependencies.

import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { findBrowser } from './find-browser.js';

const STAMP = 'node_modules/.installed-from';

function run(command) {
	console.log(`> ${command}`);
	execSync(command, { stdio: 'inherit' });
}

const lock = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex');
if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== lock) {
	run('npm ci --include=dev --no-audit --no-fund --loglevel=error');
	writeFileSync(STAMP, lock);
}

if (process.argv.includes('--browser') && !findBrowser()) {
	if (existsSync('/etc/debian_version')) {
		const apt = `${process.getuid() === 0 ? '' : 'sudo '}env DEBIAN_FRONTEND=noninteractive apt-get -qq`;
		const install = `${apt} install --yes --no-install-recommends`;
		// The shell opens a tab in a third of the time.
		run(`${apt} update && (${install} chromium-headless-shell || ${install} chromium)`);
	} else {
		run('npx playwright-core install chromium');
	}
}
