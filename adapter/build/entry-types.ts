import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { LIVE_CLASS } from '../../protocol/build.ts';
import { BANNER, specifier } from './entry.ts';

export function typesPath(main: string): string {
	return main.replace(/\.(m?)js$|$/, '.d.$1ts');
}

/**
 * `wrangler types` takes the types of the user's classes from `main`. This leads it to their source,
 * and keeps the type checker out of the built code.
 */
export function writeEntryTypes(main: string, ownWorker: string | undefined): void {
	const path = typesPath(main);
	if (existsSync(path) && !readFileSync(path, 'utf8').startsWith(BANNER)) return;

	const lines = [
		"import { DurableObject } from 'cloudflare:workers';",
		`export declare class ${LIVE_CLASS} extends DurableObject {}`,
		...(ownWorker
			? [`export * from ${JSON.stringify(specifier(dirname(main), ownWorker).replace(/\.ts$/, '.js'))};`]
			: []),
		'declare const handlers: ExportedHandler;',
		'export default handlers;'
	];
	writeFileSync(path, `${BANNER}${lines.join('\n')}\n`);
}
