import type { Builder } from '@sveltejs/kit';
import { appendFileSync, existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { Manifest } from '../../protocol/build.ts';
import type { EdgeOptions } from '../options.ts';
import { posix } from '../package.ts';
import { Problem } from '../problem.ts';
import { basePathOf, isBelow } from '../wrangler/routing.ts';
import { typesPath } from './entry-types.ts';
import { headersFault, headersFile } from './headers.ts';
import { INVENTORY } from './inventory.ts';
import { isWithin, type Project } from './project.ts';
import { redirectFault, redirectsFile } from './redirects.ts';
import { readRules } from './rule-file.ts';
import { seal } from './sealed.ts';

const FREE_FILES = 20_000;
const PAID_FILES = 100_000;

/** Writes the app's files to `staged`. `files` are the URL paths of the client's. */
export async function stageAssets(
	builder: Builder,
	project: Project,
	staged: string,
	fallback: EdgeOptions['fallback'],
	secrets: string[]
): Promise<Pick<Manifest, 'files' | 'sealed'>> {
	const { config } = project.wrangler;
	const site = join(staged, builder.config.paths.base);
	mkdirSync(site, { recursive: true });

	const files = builder.writeClient(site).filter((file) => !secrets.includes(file));
	const sealed = seal(secrets, site, builder.config.appDir);
	builder.writePrerendered(site);

	const notFound = config.assets?.not_found_handling;
	if (notFound === 'single-page-application') {
		// The platform looks for it at the root of the assets, whatever `paths.base` is.
		await builder.generateFallback(join(staged, mountOf(project), 'index.html'));
	} else if (notFound === '404-page' && !existsSync(join(site, '404.html'))) {
		if (fallback === 'spa') await builder.generateFallback(join(site, '404.html'));
		else writeFileSync(join(site, '404.html'), 'Not Found');
	}

	return { files: files.map((file) => `${builder.config.paths.base}/${file}`), sealed };
}

/** Lays `staged` out as the platform reads it, and writes the files that tell it how to serve the others. */
export function stageRules(builder: Builder, project: Project, staged: string, inKv: Set<string>): void {
	const { config, assetsDirectory } = project.wrangler;
	makeRoot(staged, mountOf(project));
	writeFileSync(
		join(staged, '_headers'),
		headersFile(builder, readRules('_headers', headersFault, project), inKv)
	);
	const redirects = redirectsFile(builder, readRules('_redirects', redirectFault, project));
	if (redirects) writeFileSync(join(staged, '_redirects'), redirects);

	const hidden = [INVENTORY];
	if (config.main && isWithin(config.main, assetsDirectory!))
		hidden.push(
			...[config.main, typesPath(config.main)].map((file) => posix(relative(assetsDirectory!, file)))
		);
	appendFileSync(
		join(staged, '.assetsignore'),
		hidden.map((file) => `\n/${file.replaceAll(/[*?[\]\\]/g, '\\$&')}`).join('')
	);
}

/** The part of `paths.base` that the platform takes off a path before it looks for the file. */
function mountOf({ wrangler, kit }: Project): string {
	const prefix = basePathOf(wrangler.config.assets);
	// Otherwise it is a site with no Worker, whose relative links work under any prefix.
	return isBelow(kit.paths.base, prefix) ? prefix : '';
}

/** Puts a directory below `staged`, which holds all of its files, in its place. */
function makeRoot(staged: string, directory: string): void {
	if (!directory) return;
	const moved = `${staged}-root`;
	renameSync(join(staged, directory), moved);
	rmSync(staged, { recursive: true });
	renameSync(moved, staged);
}

export function checkFileCount(builder: Builder, count: number): void {
	const message = (limit: number, plan: string): string =>
		`The build has ${count.toLocaleString('en')} static assets, and ${plan} allows ${limit.toLocaleString('en')}. Serve prerendered pages from KV instead, with edge({ kv: { pages: true } }).`;
	if (count > PAID_FILES) throw new Problem(message(PAID_FILES, 'Cloudflare'));
	if (count > FREE_FILES) builder.log.warn(message(FREE_FILES, 'the Free plan'));
}
