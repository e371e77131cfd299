// The JavaScript that stands for a `.wasm` file. workerd compiles wasm only as it loads a Worker, so
// each form is built on the compiled module that `file?module` gives.

import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export interface WasmInterface {
	/** The modules that it imports from. */
	imports: string[];
	exports: { name: string; kind: string }[];
}

/** Node's types lack WebAssembly. */
declare const WebAssembly: {
	Module: {
		new (bytes: Uint8Array, options: object): object;
		imports(module: object): { module: string }[];
		exports(module: object): WasmInterface['exports'];
	};
};

/** As Vite compiles it. The engine then provides the `wasm:` imports. */
const COMPILE_OPTIONS = { builtins: ['js-string'], importedStringConstants: 'wasm:js/string-constants' };

/** JavaScript imports a global as its value, but other wasm needs the `WebAssembly.Global`. */
const RAW_EXPORTS = 'wasm:exports';

const quote = JSON.stringify;

export function readInterface(file: string): WasmInterface {
	try {
		const module = new WebAssembly.Module(readFileSync(file), COMPILE_OPTIONS);
		const imports = new Set(WebAssembly.Module.imports(module).map((item) => item.module));
		return { imports: [...imports], exports: WebAssembly.Module.exports(module) };
	} catch (cause) {
		throw new Error(`${file} cannot be read as WebAssembly: ${(cause as Error).message}`, { cause });
	}
}

/** `file?module` for Node, which has to compile it. */
export function compiledSource(file: string): string {
	const bytes = `process.getBuiltinModule('node:fs').readFileSync(${quote(file)})`;
	return `export default new WebAssembly.Module(${bytes}, ${quote(COMPILE_OPTIONS)});`;
}

/** Vite's `?init`. */
export function initSource(file: string): string {
	return [
		`import compiled from ${quote(`${file}?module`)};`,
		'export default (imports = {}) => WebAssembly.instantiate(compiled, imports);'
	].join('\n');
}

/** The exports of an instance, as Vite gives them, beside the default export that wrangler gives. */
export function instanceSource(file: string): string {
	const { imports, exports } = readInterface(file);
	const linked = imports.map((from, n) => {
		const raw = from.endsWith('.wasm') ? `Reflect.get(import${n}, ${quote(RAW_EXPORTS)}) ?? ` : '';
		return `[${quote(from)}]: ${raw}import${n}`;
	});
	const named = exports
		.filter(({ name }) => name !== 'default')
		.flatMap(({ name, kind }, n) => [
			`const export${n} = raw[${quote(name)}]${kind === 'global' && !isReadAsObject(name, file) ? '.value' : ''};`,
			`export { export${n} as ${quote(name)} };`
		]);

	return [
		`import compiled from ${quote(`${file}?module`)};`,
		...imports.map((from, n) => `import * as import${n} from ${quote(from)};`),
		`const raw = new WebAssembly.Instance(compiled, { ${linked.join(', ')} }).exports;`,
		...named,
		exports.some(({ kind }) => kind === 'global') ? `export { raw as ${quote(RAW_EXPORTS)} };` : '',
		'export default compiled;'
	].join('\n');
}

/** webpack gives the `WebAssembly.Global` itself, and the glue of a package that was written for it reads `.value`. */
function isReadAsObject(name: string, file: string): boolean {
	const directory = dirname(file);
	return readdirSync(directory, { withFileTypes: true })
		.filter((entry) => entry.isFile() && /\.m?js$/.test(entry.name))
		.some((entry) => readFileSync(join(directory, entry.name), 'utf8').includes(`.${name}.value`));
}
