// Imports nothing that an unsupported version could lack.

import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { ownModule, PACKAGE } from './package.ts';
import { Problem } from './problem.ts';

interface PackageJson {
	version: string;
	engines: { node: string };
	peerDependencies: Record<string, string>;
}

/** Fails with one line for a Node, SvelteKit or wrangler that the package does not support. */
export function checkVersions(): void {
	const { engines, peerDependencies } = readPackage(ownModule('../package.json'));
	if (!satisfies(process.versions.node, engines.node)) {
		throw new Problem(
			`${PACKAGE} needs Node ${engines.node.slice(2)} or later, and this is ${process.versions.node}.`
		);
	}

	for (const name of ['@sveltejs/kit', 'wrangler']) {
		const range = peerDependencies[name]!;
		const version = installedVersion(name);
		if (version && satisfies(version, range)) continue;
		const found = version ? `found ${version}` : 'it is not installed';
		throw new Problem(
			`${PACKAGE} needs ${name} ${range}, and ${found}. Run \`npm install --save-dev "${name}@${range}"\`.`
		);
	}
}

function installedVersion(name: string): string | undefined {
	const folders = createRequire(import.meta.url).resolve.paths(name) ?? [];
	const file = folders.map((folder) => join(folder, name, 'package.json')).find(existsSync);
	return file && readPackage(file).version;
}

/** For ranges that start with `^` or `>=`. */
function satisfies(version: string, range: string): boolean {
	const [[major = 0, minor = 0], [leastMajor = 0, leastMinor = 0]] = [numbers(version), numbers(range)];
	return major === leastMajor ? minor >= leastMinor : major > leastMajor && range.startsWith('>=');
}

function numbers(text: string): number[] {
	return text.match(/\d+/g)?.map(Number) ?? [];
}

function readPackage(file: string): PackageJson {
	return JSON.parse(readFileSync(file, 'utf8'));
}
