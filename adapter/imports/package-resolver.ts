import { existsSync, readFileSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { createIdResolver, type Environment } from 'vite';
import { PackageScanner, type Import, type Resolve } from './package-scanner.ts';
import { shipsWasm } from './ships-wasm.ts';
import { isInSveltePackage } from './svelte-package.ts';

export const WORKER_CONDITIONS = ['workerd', 'worker'];

/** A package, or a name from the `imports` of one. */
export const BARE = /^[\w@#][^:?]*$/;

const resolvers = new WeakMap<Environment, PackageResolver>();

/**
 * Chooses a package's file where one list of conditions cannot. Dropping `node` from Vite's list would
 * move every package that has no entry for Workers to its code for browsers.
 */
export class PackageResolver {
	readonly #asVite: Resolve;
	readonly #asWrangler: Resolve;
	readonly #withoutNode: Resolve;
	readonly #scanner: PackageScanner;
	/** The files of the packages that are bundled for the sake of their wasm. */
	readonly #withWasm = new Set<string>();

	static of(environment: Environment): PackageResolver {
		if (!resolvers.has(environment)) resolvers.set(environment, new PackageResolver(environment));
		return resolvers.get(environment)!;
	}

	private constructor(environment: Environment) {
		const { conditions, mainFields } = environment.config.resolve;
		const withoutNode = conditions.filter((name) => name !== 'node');
		this.#asVite = resolver(environment, conditions, mainFields);
		this.#asWrangler = resolver(environment, [...WORKER_CONDITIONS, 'browser'], ['browser', 'module']);
		this.#withoutNode = resolver(environment, withoutNode, mainFields);
		this.#scanner = new PackageScanner(this.#asWrangler);
	}

	/** The package's entry for Workers, if Vite misses it because `node` is listed first. */
	async entryBehindNode(request: Import): Promise<string | undefined> {
		const [usual, entry] = await Promise.all([this.#asVite(request), this.#withoutNode(request)]);
		return entry && entry !== usual && namesWorkers(dirname(entry)) ? entry : undefined;
	}

	/** For a package that Vite bundles: the file to take, if that is not `usual`. */
	async betterEntry(request: Import, usual: string): Promise<string | undefined> {
		// Another plugin has chosen it.
		if (usual !== (await this.#asVite(request))) return undefined;
		const forWorkers = await this.entryBehindNode(request);
		if (forWorkers) return forWorkers;

		// Beside wasm for bundlers, the code for Node reads the file from disk.
		if (request.id.startsWith('#') || isInSveltePackage(usual)) return undefined;
		return this.#ifWithWasm(await this.#asWrangler(request));
	}

	/**
	 * For a package that Vite leaves external: its file, if it must be bundled all the same. wrangler
	 * instantiates no wasm, and does not follow the `require` that Rolldown writes.
	 */
	async entryToBundle(request: Import): Promise<string | undefined> {
		if (!request.isRequire) return this.#ifWithWasm(await this.#asWrangler(request));

		const required = (await this.entryBehindNode(request)) ?? (await this.#asVite(request));
		// An addon can serve only while prerendering, and only from its own folder.
		return required && !(await this.#scanner.reaches(required, 'loadsAddon')) ? required : undefined;
	}

	/** Inside a package with wasm, `browser` in its package.json may swap a file that reads the disk for another. */
	async fileWithinPackage(request: Import): Promise<string | undefined> {
		if (!this.#withWasm.has(request.importer?.split('?')[0] ?? '')) return undefined;
		const file = await this.#asWrangler(request);
		if (file) this.#withWasm.add(file);
		return file;
	}

	/** Whether a package that Vite leaves external may change a request's headers. */
	async mayEditHeaders(request: Import): Promise<boolean> {
		const entry = await this.#asWrangler(request);
		return entry !== undefined && this.#scanner.reaches(entry, 'mayEditHeaders');
	}

	async #ifWithWasm(entry: string | undefined): Promise<string | undefined> {
		// Following a large package's imports takes seconds, and listing its files does not.
		if (!entry || (entry.includes('/node_modules/') && !shipsWasm(entry))) return undefined;
		if (!(await this.#scanner.reaches(entry, 'needsViteForWasm'))) return undefined;
		this.#withWasm.add(entry);
		return entry;
	}
}

/** Whether the package around `directory` has a condition for Workers. Its folders may hold a bare package.json. */
function namesWorkers(directory: string): boolean {
	const file = join(directory, 'package.json');
	const { name, exports, imports } = JSON.parse(existsSync(file) ? readFileSync(file, 'utf8') : '{}');
	if (!name && !exports && !imports)
		return dirname(directory) !== directory && namesWorkers(dirname(directory));
	const maps = JSON.stringify([exports, imports]);
	return WORKER_CONDITIONS.some((condition) => maps.includes(`"${condition}":`));
}

function resolver(environment: Environment, conditions: string[], mainFields: string[]): Resolve {
	const options = { conditions, mainFields, external: [], noExternal: true as const };
	const forImport = createIdResolver(environment.getTopLevelConfig(), options);
	const forRequire = createIdResolver(environment.getTopLevelConfig(), { ...options, isRequire: true });

	const found = new Map<string, string>();

	return async ({ id, importer, isRequire }) => {
		const key = JSON.stringify([id, dirname(importer ?? ''), isRequire]);
		if (found.has(key)) return found.get(key);
		// It throws when a package has no entry for these conditions.
		const file = await (isRequire ? forRequire : forImport)(environment, id, importer).catch(() => {});
		if (file && isAbsolute(file)) found.set(key, file);
		return found.get(key);
	};
}
