import { existsSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { mayEditHeaders } from './header-usage.ts';
import { hasViteWasmSyntax, needsInstance } from './wasm-usage.ts';

export interface Import {
	id: string;
	importer: string | undefined;
	isRequire: boolean;
}

export type Resolve = (request: Import) => Promise<string | undefined>;

type Trait = 'needsViteForWasm' | 'loadsAddon' | 'mayEditHeaders';

/** What one file does itself. */
type Scan = Record<Trait, boolean> & { imports: string[] };

/** Far cheaper than parsing. A match in a comment or a string leads to no file, or to one more. */
const IMPORT = /\b(from|import|require)\s*(?:\(\s*)?['"]([^'"\s]+)['"]/g;

/** Follows the imports of packages that Vite does not load, and reads each file once. */
export class PackageScanner {
	readonly #resolve: Resolve;
	readonly #scans = new Map<string, Promise<Scan>>();

	constructor(resolve: Resolve) {
		this.#resolve = resolve;
	}

	/** Whether `entry`, or anything that it imports, has a trait. */
	reaches(entry: string, trait: Trait): Promise<boolean> {
		const seen = new Set<string>();
		const visit = async (file: string): Promise<boolean> => {
			if (seen.has(file) || !/\.[cm]?js$/.test(file)) return false;
			seen.add(file);
			if (!this.#scans.has(file)) this.#scans.set(file, this.#scan(file));
			const scan = await this.#scans.get(file)!;
			return scan[trait] || (await Promise.all(scan.imports.map(visit))).includes(true);
		};
		return visit(entry);
	}

	async #scan(importer: string): Promise<Scan> {
		const code = readFileSync(importer, 'utf8');
		const found = await Promise.all(
			[...code.matchAll(IMPORT)].map(async ([, keyword, id = '']) => {
				const isRequire = keyword === 'require';
				const file = isBuiltin(id) ? undefined : await this.#resolve({ id, importer, isRequire });
				return file && existsSync(file) ? [{ id, file, isRequire }] : [];
			})
		);
		const imports = found.flat();
		const wasm = imports.filter(({ file, isRequire }) => !isRequire && file.endsWith('.wasm'));
		return {
			imports: imports.map(({ file }) => file),
			needsViteForWasm:
				hasViteWasmSyntax(code) || wasm.some(({ id, file }) => needsInstance(importer, id, file)),
			loadsAddon: /\.node['"`]/.test(code),
			mayEditHeaders: mayEditHeaders(code)
		};
	}
}
