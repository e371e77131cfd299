// The build replaces `main` and `assets.directory`, and must never destroy what the user wrote.

import {
	cpSync,
	existsSync,
	mkdirSync,
	readdirSync,
	readFileSync,
	realpathSync,
	rmSync,
	statSync,
	writeFileSync
} from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { posix } from '../package.ts';
import { Problem, shown } from '../problem.ts';
import { ASSETS, MAIN } from '../wrangler/settings.ts';
import { BANNER } from './entry.ts';
import { isWithin, listFiles, type Project } from './project.ts';

/** Lists what the last build wrote to the assets directory. It is not deployed. */
export const INVENTORY = '.edge-files.json';

interface Inventory {
	files: string[];
	/** Where the build's plan for KV is, relative to the assets directory. */
	kv?: string;
}

/** What other adapters write beside the app's files. */
const ADAPTER_FILES = /^(_worker\.js(\.map)?|_routes\.json|404\.html|start\.js|__sveltekit_env\w*\.js)$/;
/** The official adapter's entry imports one of these. */
const ADAPTER_ENTRY = /^import .*(cloudflare-tmp\/|__sveltekit_env_init\.js)/m;
const CLUTTER = /(^|\/)(\.DS_Store|Thumbs\.db|desktop\.ini)$/;

export function checkMain(main: string, project: Project): void {
	const { wrangler, kit } = project;
	const refuse = (reason: string): never => {
		throw new Problem(
			`\`main\` in ${shown(wrangler.path)} is ${shown(main)}, which ${reason}. The build writes the Worker there, so set it to "${MAIN}". Worker code of your own goes in src/worker.ts. Nothing was changed.`
		);
	};

	if (existsSync(main) && !isGeneratedEntry(main)) refuse('no adapter generated');
	if ([kit.files.src, kit.files.assets].some((source) => isWithin(real(main), real(source)))) {
		refuse('lies among your own files');
	}
	if (builtDirectories(project).some((directory) => isWithin(real(main), directory)))
		refuse('the build itself uses');
}

export function checkAssetsDirectory(staged: string, project: Project): void {
	const { wrangler, kit, root } = project;
	const directory = real(wrangler.assetsDirectory!);
	const refuse = (reason: string): never => {
		throw new Problem(
			`\`assets.directory\` in ${shown(wrangler.path)} is ${shown(wrangler.assetsDirectory!)}, which ${reason}. Each build replaces all that is there, so set it to "${ASSETS.directory}". Files of your own go in ${shown(kit.files.assets)}. Nothing was changed.`
		);
	};
	const overlaps = (other: string): boolean => isWithin(directory, other) || isWithin(other, directory);

	if (isWithin(real(root), directory) || [kit.files.src, kit.files.assets].map(real).some(overlaps)) {
		refuse('holds or lies among your own files');
	}
	if (builtDirectories(project).some(overlaps)) refuse("overlaps the server's build");
	// Everything in SvelteKit's own directory is generated, if not always by an adapter.
	if (isWithin(directory, real(kit.outDir))) return;

	const isGenerated = generatedFiles(directory, staged, project);
	const foreign = listFiles(directory).filter((file) => !isGenerated(file) && !CLUTTER.test(file));
	if (foreign.length > 0) {
		const more = foreign.length > 3 ? ` and ${foreign.length - 3} more` : '';
		refuse(`holds files that no adapter generated (${foreign.slice(0, 3).join(', ')}${more})`);
	}
}

export function replaceAssets(staged: string, { wrangler }: Project, kvDirectory: string | undefined): void {
	const directory = wrangler.assetsDirectory!;
	const { main } = wrangler.config;
	const files = listFiles(staged);
	if (main) files.push(posix(relative(directory, main)));

	// The directory itself stays, because `wrangler dev` may be watching it.
	mkdirSync(directory, { recursive: true });
	for (const name of readdirSync(directory)) {
		if (name !== INVENTORY) rmSync(join(directory, name), { recursive: true });
	}
	// First, so that a build which is interrupted leaves nothing unaccounted for.
	const inventory: Inventory = { files, kv: kvDirectory && relative(directory, kvDirectory) };
	writeFileSync(join(directory, INVENTORY), JSON.stringify(inventory));
	cpSync(staged, directory, { recursive: true });
	rmSync(staged, { recursive: true });
}

export function kvDirectoryOf(assetsDirectory: string): string | undefined {
	const kv = readInventory(assetsDirectory)?.kv;
	return kv && join(assetsDirectory, kv);
}

function readInventory(directory: string): Inventory | undefined {
	const path = join(directory, INVENTORY);
	return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : undefined;
}

function generatedFiles(directory: string, staged: string, { kit }: Project): (file: string) => boolean {
	const inventory = readInventory(directory);
	if (inventory) {
		const listed = new Set([INVENTORY, ...inventory.files]);
		return (file) => listed.has(file);
	}

	const appPath = `${kit.paths.base}/${kit.appDir}/`.slice(1);
	if (!existsSync(join(directory, appPath, 'version.json'))) return () => false;
	// Another adapter's build of this app.
	return (file) => file.startsWith(appPath) || ADAPTER_FILES.test(file) || existsSync(join(staged, file));
}

function isGeneratedEntry(path: string): boolean {
	if (!statSync(path).isFile()) return false;
	const code = readFileSync(path, 'utf8');
	return code.startsWith(BANNER) || ADAPTER_ENTRY.test(code);
}

function builtDirectories({ kit, scratch }: Project): string[] {
	return [join(kit.outDir, 'output'), join(kit.outDir, 'generated'), scratch].map(real);
}

/** Follows symbolic links, in a path that may not exist yet. */
function real(path: string): string {
	return existsSync(path) ? realpathSync.native(path) : join(real(dirname(path)), basename(path));
}
