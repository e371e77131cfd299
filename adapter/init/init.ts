import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { listFiles } from '../build/project.ts';
import { kvOptions, type EdgeOptions } from '../options.ts';
import { PACKAGE } from '../package.ts';
import { Problem, shown } from '../problem.ts';
import { decode, encodingOf, withLineEndsOf } from '../text.ts';
import { checkWranglerFile, findGaps, type Needs } from '../wrangler/check.ts';
import { firstWranglerFile } from '../wrangler/create.ts';
import { patch } from '../wrangler/patch.ts';
import { readWranglerFile, type WranglerFile } from '../wrangler/read.ts';
import { runWrangler } from '../wrangler/run.ts';
import { switchAdapter } from './vite-config.ts';

export interface InitOptions {
	config: string | undefined;
	dryRun: boolean;
}

interface Change {
	path: string;
	before: string;
	after: string;
}

const VITE_CONFIGS = ['js', 'mjs', 'ts', 'mts'].map((extension) => `vite.config.${extension}`);
const TYPES = ['src/worker-configuration.d.ts', 'worker-configuration.d.ts'];
const IGNORED = { '.wrangler': /\.wrangler\b/, '.dev.vars*': /\.dev\.vars/, '.svelte-kit': /\.svelte-kit\b/ };

/** Sets up the app in the current directory. Every change is worked out before the first is made. */
export async function init({ config, dryRun }: InitOptions, say: (line: string) => void): Promise<void> {
	const viteConfig = VITE_CONFIGS.find(existsSync);
	if (!viteConfig)
		throw new Problem('There is no vite.config.ts or .js here. Run init in the root of a SvelteKit app.');

	const before = textOf(viteConfig);
	const { code, options, previous } = switchAdapter(before, viteConfig);
	const needs = { object: whyObject(), kv: kvOptions(options as EdgeOptions) };
	const wrangler = await wranglerChange(
		await readWranglerFile(config ?? (options as EdgeOptions).config),
		needs
	);

	const changes = [{ path: viteConfig, before, after: code }, wrangler, ignoreChange()].filter(
		(change) => change.before !== change.after
	);
	for (const change of changes) {
		if (!dryRun) writeFileSync(change.path, change.after, encodingToKeep(change.path));
		say(describe(change));
	}

	const existingTypes = TYPES.find(existsSync);
	const writesTypes = changes.includes(wrangler) || !existingTypes;
	const types = existingTypes ?? TYPES[0]!;
	if (writesTypes && !dryRun) await runWrangler(['types', types], { config: wrangler.path });
	if (writesTypes)
		say(`${types}\n  written by \`npx wrangler types ${types}\`. Run that again when bindings change.\n`);

	if (dryRun) return say('Dry run, so nothing changed.');
	if (changes.length === 0 && !writesTypes) return say('Nothing to change.');
	if (previous) say(`You can now uninstall ${previous}.`);
	say('To deploy: npx vite build && npx wrangler deploy');
}

async function wranglerChange(file: WranglerFile | undefined, needs: Needs): Promise<Change> {
	if (!file) {
		const { path, text } = firstWranglerFile(process.cwd(), needs);
		return { path, before: '', after: text };
	}

	const { path, config } = file;
	const before = textOf(path);
	const gaps = findGaps(config, needs);
	if (gaps.length === 0) return { path, before, after: before };
	// Leaving Pages or Sites also moves domains and secrets, which is for the user to do.
	if (config.pages_build_output_dir || config.site) checkWranglerFile(file, needs);

	const after = gaps.reduce((text, [, settings]) => patch(text, settings, path), before);
	// wrangler is the judge. If it disagrees, the user gets the lines to add.
	const trial = join(dirname(path), `.edge-trial.${basename(path)}`);
	writeFileSync(trial, after, encodingToKeep(path));
	const patched = await readWranglerFile(trial).catch(() => undefined);
	rmSync(trial);
	if (!patched || findGaps(patched.config, needs).length > 0) checkWranglerFile(file, needs);
	return { path, before, after };
}

function ignoreChange(): Change {
	const before = textOf('.gitignore');
	const missing = Object.entries(IGNORED).filter(
		([, pattern]) => !pattern.test(before.replaceAll(/^\s*[#!].*/gm, ''))
	);
	const start = missing.length > 0 && before && !before.endsWith('\n') ? '\n' : '';
	return {
		path: '.gitignore',
		before,
		after: before + withLineEndsOf(before, start + missing.map(([line]) => `${line}\n`).join(''))
	};
}

function whyObject(): string | undefined {
	const uses = new RegExp(
		`\\b(shared|room|revalidate)\\b[^;]*['"]${PACKAGE}/server['"]|\\* as \\w+ from ['"]${PACKAGE}/server`
	);
	const user = listFiles('src').find(
		(file) => /\.[cm]?[jt]s$/.test(file) && uses.test(decode(readFileSync(join('src', file))))
	);
	return user && `src/${user} uses ${PACKAGE}/server`;
}

function describe({ path, before, after }: Change): string {
	const [old, now] = [before, after].map((text) => text.split(/\r?\n/).filter((line) => line.trim())) as [
		string[],
		string[]
	];
	const added: string[] = [];
	for (const line of now) {
		if (old.includes(line)) old.splice(old.indexOf(line), 1);
		else added.push(line);
	}
	return [
		shown(resolve(path)),
		...old.map((line) => `  - ${line}`),
		...added.map((line) => `  + ${line}`),
		''
	].join('\n');
}

function textOf(path: string): string {
	return existsSync(path) ? readFileSync(path, encodingToKeep(path)) : '';
}

/** How to read and write a file so that the lines which we leave alone keep their bytes. */
function encodingToKeep(path: string): BufferEncoding {
	const encoding = existsSync(path) ? encodingOf(readFileSync(path)) : 'utf-8';
	if (encoding === 'utf-8') return encoding;
	if (encoding === 'windows-1252') return 'latin1';
	throw new Problem(
		`${shown(path)} is saved as ${encoding}, which git and Vite cannot read. Save it as UTF-8, and run init again. Nothing was changed.`
	);
}
