import { existsSync, readFileSync } from 'node:fs';
import { findPackageJSON } from 'node:module';
import { join } from 'node:path';
import { PACKAGE } from '../package.ts';

/** The app's packages that use this one. Left out of the bundle, each would get a second copy of it, with no Worker. */
export function dependentsOf(root: string): string[] {
	const manifest = join(root, 'package.json');
	return dependenciesIn(manifest, ['dependencies', 'devDependencies']).filter((name) => {
		try {
			return dependenciesIn(findPackageJSON(name, manifest)!, ['dependencies', 'peerDependencies']).includes(
				PACKAGE
			);
		} catch {
			// It is not installed.
			return false;
		}
	});
}

function dependenciesIn(manifest: string, fields: string[]): string[] {
	const content = existsSync(manifest) ? JSON.parse(readFileSync(manifest, 'utf8').trimStart()) : {};
	return fields.flatMap((field) => Object.keys(content[field] ?? {}));
}
