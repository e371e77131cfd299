import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';

const PACKAGE_ROOT = /^.*\/node_modules\/(?:@[^/]+\/)?[^/]+/;

const known = new Map<string, { hasWasm: boolean; dependencies: string[] }>();

/** Whether the installed package of `file`, or one that it depends on, holds a `.wasm` file. Few do. */
export function shipsWasm(file: string): boolean {
	const roots = new Set(PACKAGE_ROOT.exec(file));
	for (const root of roots) {
		if (!known.has(root)) known.set(root, { hasWasm: holdsWasm(root), dependencies: dependenciesOf(root) });
		const { hasWasm, dependencies } = known.get(root)!;
		if (hasWasm) return true;
		for (const dependency of dependencies) roots.add(dependency);
	}
	return false;
}

function holdsWasm(directory: string): boolean {
	return readdirSync(directory, { withFileTypes: true }).some((entry) =>
		entry.isDirectory()
			? entry.name !== 'node_modules' && holdsWasm(join(directory, entry.name))
			: entry.name.endsWith('.wasm')
	);
}

function dependenciesOf(root: string): string[] {
	const file = join(root, 'package.json');
	if (!existsSync(file)) return [];
	const manifest = JSON.parse(readFileSync(file, 'utf8'));
	const peers = Object.keys(manifest.peerDependencies ?? {}).filter(
		(name) => !manifest.peerDependenciesMeta?.[name]?.optional
	);
	const names = Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies });
	return [...names, ...peers].flatMap((name) => findInstalled(name, root) ?? []);
}

function findInstalled(name: string, from: string): string | undefined {
	const directory = join(from, 'node_modules', name);
	if (existsSync(directory)) return realpathSync(directory);
	return dirname(from) === from ? undefined : findInstalled(name, dirname(from));
}
