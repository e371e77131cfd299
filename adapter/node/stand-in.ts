export const WASM = /\.wasm(\?module)?$/;

/** The file beside this one that plays a `cloudflare:*` module in Node. */
export function standIn(specifier: string): string {
	return specifier === 'cloudflare:workers' ? 'started.js' : 'others.js';
}

/** A module that gives the `.wasm` file at `path` as the Workers runtime does: compiled, and not instantiated. */
export function wasmModule(path: string): string {
	const bytes = `process.getBuiltinModule('node:fs').readFileSync(${JSON.stringify(path)})`;
	return `export default new WebAssembly.Module(${bytes});`;
}
