import { defineConfig } from '@hey-api/openapi-ts';
import { execFileSync } from 'node:child_process';
import { requirePython } from './scripts/find-python.js';

// The document comes from the source and not from a running service, which may be older.
const PRINT = 'import json; from service.main import app; print(json.dumps(app.openapi()))';

export default defineConfig({
	input: JSON.parse(execFileSync(requirePython(), ['-c', PRINT], { encoding: 'utf8' })),
	output: 'src/lib/server/api',
	// With no default client, each call has to say whether it is made for a visitor.
	plugins: ['@hey-api/typescript', { name: '@hey-api/sdk', client: false }, '@hey-api/client-fetch']
});
