import { readFileSync, rmSync } from 'node:fs';
import { join, normalize } from 'node:path';
import { runWrangler, type Target } from '../../wrangler/run.ts';
import type { Module } from '../miniflare/local-worker.ts';

/** Miniflare wants a script, even for a site that has only static assets. */
export const NO_WORKER: Module = { type: 'ESModule', name: 'none.js', contents: 'export default {};' };

/** The content types of Cloudflare's upload API. */
const TYPES: Record<string, Module['type']> = {
	'application/javascript+module': 'ESModule',
	'application/javascript': 'CommonJS',
	'application/wasm': 'CompiledWasm',
	'application/octet-stream': 'Data',
	'text/plain': 'Text'
};

/**
 * The modules that `wrangler deploy` would upload, the main one first. They are also left in `directory`,
 * but only the request itself says which type the rules gave each.
 */
export async function modulesToUpload(target: Target, directory: string): Promise<Module[]> {
	const request = join(directory, 'upload.form');
	rmSync(directory, { recursive: true, force: true });
	await runWrangler(['deploy', '--dry-run', '--outdir', directory, '--outfile', request], target);

	const body = readFileSync(request);
	const boundary = body.toString('latin1', '--'.length, body.indexOf('\r\n'));
	const headers = { 'content-type': `multipart/form-data; boundary=${boundary}` };
	const form = await new Response(body, { headers }).formData();
	const { main_module: main } = JSON.parse(form.get('metadata') as string);

	const modules: Module[] = [];
	for (const name of new Set<string>([main, ...form.keys()])) {
		const part = form.get(name)!;
		if (typeof part === 'string' || !(part.type in TYPES)) continue;
		const type = TYPES[part.type]!;
		const isBinary = type === 'Data' || type === 'CompiledWasm';
		const bytes = Buffer.from(await part.arrayBuffer());
		modules.push({ type, name: normalize(name), contents: isBinary ? bytes : String(bytes) });
	}
	return modules;
}
