// Preloaded into the threads that import the built app in Node.

import { registerHooks } from 'node:module';
import { standIn } from './stand-in.ts';

registerHooks({
	resolve: (specifier, context, next) =>
		next(specifier.startsWith('cloudflare:') ? standIn(specifier).href : specifier, context)
});
