// Lets Node import what only the Workers runtime can: in the build's threads, and in packages under `vite dev`.

import { registerHooks } from 'node:module';
import { isAbsolute } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { DEFAULT_RULES, moduleTypeOf, RULES_VARIABLE, type ModuleType } from '../../imports/rules.ts';
import { needsInstance } from '../../imports/wasm-usage.ts';
import { compiledSource } from '../../imports/wasm.ts';
import { standIn } from './resolve.ts';

const read = (file: string): string =>
	`process.getBuiltinModule('node:fs').readFileSync(${JSON.stringify(file)})`;

const SOURCES: Record<ModuleType, (file: string) => string> = {
	Text: (file) => `export default ${read(file)}.toString();`,
	Data: (file) => `export default new Uint8Array(${read(file)}).buffer;`,
	CompiledWasm: compiledSource
};

/** The tools share this process with the app, and no rule may turn their modules into text. */
const NATIVE = /^(?!file:)|\.(?:[cm]?[jt]s|node)(?:\?|$)/;

registerHooks({
	resolve(specifier, context, next) {
		if (specifier.startsWith('cloudflare:'))
			return next(new URL(standIn(specifier), import.meta.url).href, context);
		if (![...context.conditions].includes('import') || context.importAttributes?.type)
			return next(specifier, context);

		const path = specifier.replace(/\.wasm\?module$/, '.wasm');
		const resolved = next(
			isAbsolute(path) && path.endsWith('.wasm') ? pathToFileURL(path).href : path,
			context
		);
		if (NATIVE.test(resolved.url)) return resolved;

		const rules = [...JSON.parse(process.env[RULES_VARIABLE] ?? '[]'), ...DEFAULT_RULES];
		const type = moduleTypeOf(specifier, rules) ?? moduleTypeOf(resolved.url, rules);
		if (!type) return resolved;

		const file = fileURLToPath(resolved.url);
		const importer = context.parentURL?.startsWith('file:') ? fileURLToPath(context.parentURL) : undefined;
		// A package's entry for Node may rely on Node's own way to instantiate wasm.
		const isFromPackage = path === specifier && !isAbsolute(path);
		if (type === 'CompiledWasm' && isFromPackage && needsInstance(importer, specifier, file)) return resolved;
		return { url: `data:text/javascript,${encodeURIComponent(SOURCES[type](file))}`, shortCircuit: true };
	}
});
