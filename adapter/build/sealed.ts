// SvelteKit copies every file that server code imports among the public ones. Those that are there
// for `read()` may be private, so they are encrypted, and only the Worker has the key.

import type { Builder } from '@sveltejs/kit';
import { createCipheriv, createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { SEALED_IV_BYTES, type Manifest } from '../../protocol/build.ts';
import { listFiles } from './project.ts';

/** Of `filesForRead`, the files that no prerendered page, script or stylesheet refers to. */
export function privateFiles(builder: Builder, filesForRead: string[]): string[] {
	const [client, prerendered] = [
		builder.getClientDirectory(),
		builder.getBuildDirectory('output/prerendered')
	];
	let files = filesForRead.filter((file) => existsSync(join(client, file)));
	if (files.length === 0) return [];

	const code = listFiles(client).filter((file) => /\.(js|css)$/.test(file));
	for (const path of [
		...code.map((file) => join(client, file)),
		...listFiles(prerendered).map((file) => join(prerendered, file))
	]) {
		const content = readFileSync(path);
		files = files.filter(
			(file) => ![basename(file), encodeURI(basename(file))].some((name) => content.includes(name))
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
