// SvelteKit copies every file that server code imports among the public ones. Those that are there
// for `read()` may be private, so they are encrypted, and only the Worker has the key.

import type { Builder } from '@sveltejs/kit';
import { createCipheriv, createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { SEALED_IV_BYTES, type Manifest } from '../../protocol/build.ts';
import { listFiles } from './project.ts';

/** Of `candidates`, the files that no prerendered page links to. */
export function privateFiles(builder: Builder, candidates: string[]): string[] {
	let files = candidates.filter((file) => existsSync(join(builder.getClientDirectory(), file)));
	const prerendered = builder.getBuildDirectory('output/prerendered');

	for (const page of files.length > 0 ? listFiles(prerendered) : []) {
		const content = readFileSync(join(prerendered, page));
		files = files.filter(
			(file) => !content.includes(basename(file)) && !content.includes(encodeURI(basename(file)))
		);
	}
	return files;
}

/** Replaces each of `files` in `site` with its sealed form. */
export function seal(files: string[], site: string, appDir: string): Manifest['sealed'] {
	const sealed: Manifest['sealed'] = {};

	for (const file of files) {
		const content = readFileSync(join(site, file));
		// The key follows from the content, so an unchanged file is not uploaded again, and no key seals two texts.
		const key = createHash('sha256').update(content).digest();
		const cipher = createCipheriv('aes-256-gcm', key, Buffer.alloc(SEALED_IV_BYTES));
		const stored = `${appDir}/edge/sealed/${createHash('sha256').update(key).digest('hex')}`;

		mkdirSync(dirname(join(site, stored)), { recursive: true });
		writeFileSync(
			join(site, stored),
			Buffer.concat([cipher.update(content), cipher.final(), cipher.getAuthTag()])
		);
		rmSync(join(site, file));
		sealed[file] = { file: stored, key: [...key] };
	}
	return sealed;
}
