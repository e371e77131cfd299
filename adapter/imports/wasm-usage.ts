// wrangler gives an import of `./a.wasm` the compiled module, and Vite gives it the exports of an
// instance. Only the importer shows which it was written for.

import { existsSync, readFileSync } from 'node:fs';
import { findPackageJSON, isBuiltin } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { readInterface } from './wasm.ts';

/** `import … from '…'` or `export … from '…'`, with what stands between the keywords. */
const STATIC_IMPORT =
	/\b(?:import|export)\b\s*((?:[\w$]+\s*,?\s*)??(?:source\s+[\w$]+|\*(?:\s*as\s+[\w$]+)?|\{[^{}]*\})?)\s*from\s*['"]([^'"\n]+)['"]/g;
const DYNAMIC_IMPORT = /\bimport\s*\(\s*['"`]([^'"`\n]+)/g;
const DEFAULT_ONLY = /^(?:(?:source\s+)?[\w$]+|\{\s*default(?:\s+as\s+[\w$]+)?\s*,?\s*\})$/;
const NAMESPACE = /\*\s*as\s+([\w$]+)$/;

/** Whether the file `importer` needs an instance of the wasm in `file`, which it calls `specifier`. */
export function needsInstance(importer: string | undefined, specifier: string, file: string): boolean {
	if (importer?.endsWith('.wasm')) return true;
	const code = importer && existsSync(importer) ? readFileSync(importer, 'utf8') : '';
	// An alias may have changed all but the file's name.
	const isSame = (from = ''): boolean => from === specifier || basename(from) === basename(file);
	const clauses = [...code.matchAll(STATIC_IMPORT)]
		.filter(([, , from]) => isSame(from))
		.map(([, clause]) => clause!.trim());
	const isDynamic =
		clauses.length === 0 || [...code.matchAll(DYNAMIC_IMPORT)].some(([, from]) => isSame(from));

	const beyondDefault = clauses.filter((clause) => !takesOnlyDefault(clause, code));
	if (beyondDefault.some((clause) => !NAMESPACE.test(clause))) return true;
	if (beyondDefault.length === 0 && !isDynamic) return false;

	// A namespace or an `import()` may be passed on to code that wants either.
	const { imports, exports } = readInterface(file);
	if (!imports.every((from) => canImport(from, file))) return false;
	if (beyondDefault.length > 0 || !/\bdefault\b/.test(code)) return true;
	const words = new Set(code.replaceAll(DYNAMIC_IMPORT, '').match(/[\w$]+/g));
	return exports.some(({ name }) => words.has(name));
}

/** Whether `code` imports wasm in a form that Vite rewrites, and that wrangler or Node 22 does not know. */
export function hasViteWasmSyntax(code: string): boolean {
	return /\.wasm\?(?:init|url|raw)['"]|\bimport(?:\s+source\s+[\w$]+\s+from|\.source\()\s*['"][^'"]+\.wasm['"]/.test(
		code
	);
}

function takesOnlyDefault(clause: string, code: string): boolean {
	const name = NAMESPACE.exec(clause)?.[1]?.replaceAll('$', '\\$');
	if (!name) return DEFAULT_ONLY.test(clause);
	const uses = [...code.matchAll(new RegExp(`(?<![\\w$./-]|as\\s+)${name}(?![\\w$])(\\.default\\b)?`, 'g'))];
	return uses.length > 0 && uses.every(([, member]) => member);
}

/** Names such as `env` and `wasi_snapshot_preview1` are no modules: whoever instantiates the wasm fills them. */
function canImport(from: string, file: string): boolean {
	if (from.startsWith('.'))
		return ['', '.js', '.ts'].some((ending) => existsSync(join(dirname(file), from + ending)));
	try {
		return /^[#$]/.test(from) || isBuiltin(from) || findPackageJSON(from, file) !== undefined;
	} catch {
		return false;
	}
}
