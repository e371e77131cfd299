import { readFileSync } from 'node:fs';
import { findPackageJSON } from 'node:module';

/** Whether `file` belongs to a package that depends on Svelte, and so was written for Vite and not for wrangler. */
export function isInSveltePackage(file: string): boolean {
	const manifest = findPackageJSON('.', file);
	if (!manifest?.endsWith('package.json')) return false;
	const { dependencies, peerDependencies } = JSON.parse(readFileSync(manifest, 'utf8'));
	return Object.keys({ ...dependencies, ...peerDependencies }).some((name) => name.includes('svelte'));
}
