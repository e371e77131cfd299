// Runs the service for local work, with a webhook secret that the app reads too.

import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { appendFileSync, existsSync } from 'node:fs';
import { requirePython } from './find-python.js';

if (existsSync('.dev.vars')) process.loadEnvFile('.dev.vars');
if (!process.env.WEBHOOK_SECRET) {
	process.env.WEBHOOK_SECRET = randomBytes(32).toString('hex');
	appendFileSync('.dev.vars', `\nWEBHOOK_SECRET=${process.env.WEBHOOK_SECRET}\n`);
}
process.env.WEBHOOK_URL ??= 'http://127.0.0.1:5173/webhooks/shelf';

const { status } = spawnSync(requirePython(), ['-m', 'uvicorn', 'service.main:app', '--port', '8000'], {
	stdio: 'inherit'
});
process.exitCode = status ?? 1;
