import type { Builder } from '@sveltejs/kit';
import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { EdgeOptions } from '../options.ts';
import { posix } from '../package.ts';
import { Problem, shown } from '../problem.ts';
import { headersFile } from './headers.ts';
import { INVENTORY } from './inventory.ts';
import { isWithin, type Project } from './project.ts';
import { redirectsFile } from './redirects.ts';

const FREE_FILES = 20_000;
const PAID_FILES = 100_000;

/** Writes the app's files to `staged`. Returns the URL paths of the client's. */
export async function stageAssets(
	builder: Builder,
	project: Project,
	staged: string,
	fallback: EdgeOptions['fallback']
): Promise<string[]> {
	const { config } = project.wrangler;
	const site = join(staged, builder.config.paths.base);
	mkdirSync(site, { recursive: true });

	const files = builder.writeClient(site);
	builder.writePrerendered(site);

	const notFound = config.assets?.not_found_handling;
	if (notFound === 'single-page-application') {
		// The platform looks for it at the root, whatever the base path.
		await builder.generateFallback(join(staged, 'index.html'));
	} else if (notFound === '404-page' && !existsSync(join(site, '404.html'))) {
		if (fallback === 'spa') await builder.generateFallback(join(site, '404.html'));
		else writeFileSync(join(site, '404.html'), 'Not Found');
	}

	return files.map((file) => `${builder.config.paths.base}/${file}`);
}

/** Writes the files that tell the platform how to serve the others. */
export function stageRules(builder: Builder, project: Project, staged: string, inKv: Set<string>): void {
	const { config, assetsDirectory } = project.wrangler;
	writeFileSync(join(staged, '_headers'), headersFile(builder, usersRules('_headers', project), inKv));
	const redirects = redirectsFile(builder, usersRules('_redirects', project));
	if (redirects) writeFileSync(join(staged, '_redirects'), redirects);

	const hidden = [INVENTORY];
	if (config.main && isWithin(config.main, assetsDirectory!))
		hidden.push(posix(relative(assetsDirectory!, config.main)));
	appendFileSync(
		join(staged, '.assetsignore'),
		hidden.map((file) => `\n/${file.replaceAll(/[*?[\]\\]/g, '\\$&')}`).join('')
	);
}

export function checkFileCount(builder: Builder, count: number): void {
	const message = (limit: number, plan: string): string =>
		`The build has ${count.toLocaleString('en')} static assets, and ${plan} allows ${limit.toLocaleString('en')}. Serve prerendered pages from KV instead, with edge({ kv: { pages: true } }).`;
	if (count > PAID_FILES) throw new Problem(message(PAID_FILES, 'Cloudflare'));
	if (count > FREE_FILES) builder.log.warn(message(FREE_FILES, 'the Free plan'));
}

/** The lines of the project's own `_headers` or `_redirects`, without blanks and comments. */
function usersRules(name: string, { root, kit }: Project): string[] {
	const misplaced = join(kit.files.assets, name);
	if (existsSync(misplaced)) {
		throw new Problem(
			`Move ${shown(misplaced)} to the project's root. The build merges it with rules of its own.`
		);
	}
	if (!existsSync(join(root, name))) return [];

	return decode(readFileSync(join(root, name)))
		.split(/\r\n?|\n/)
		.map((line) => line.trim())
		.filter((line) => line !== '' && !line.startsWith('#'));
}

/** PowerShell and Notepad save UTF-16, which they mark. */
function decode(bytes: Buffer): string {
	const mark = bytes.toString('hex', 0, 2);
	return new TextDecoder(mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8').decode(bytes);
}
