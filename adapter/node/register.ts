// Lets Node import what only the Workers runtime can: in the build's threads, and in packages under `vite dev`.

import { registerHooks } from 'node:module';
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { standIn, WASM, wasmModule } from './stand-in.ts';

registerHooks({
	resolve(specifier, context, next) {
		if (specifier.startsWith('cloudflare:'))
			return next(new URL(standIn(specifier), import.meta.url).href, context);
		if (!WASM.test(specifier) || ![...context.conditions].includes('import')) return next(specifier, context);

		const file = specifier.replace(WASM, '.wasm');
		const code = wasmModule(isAbsolute(file) ? file : fileURLToPath(next(file, context).url));
		return next(`data:text/javascript,${encodeURIComponent(code)}`, context);
	}
});
