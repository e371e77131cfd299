import { readFileSync } from 'node:fs';
import { createFilter, type FilterPattern, type Rolldown } from 'vite';
import { PACKAGE } from '../package.ts';

type Handler = (this: unknown, ...args: unknown[]) => unknown;
type IdFilter = FilterPattern | { include?: FilterPattern; exclude?: FilterPattern };
type Hook = Handler | { handler: Handler; filter?: { id?: IdFilter; code?: unknown } } | undefined;

const STANDARD = new RegExp(`^(vite:|builtin:|native:|vite-plugin-svelte|${PACKAGE})`);

/**
 * Whether a plugin of the user's makes a module of `file`, as one for `.sql` does. Most plugins
 * declare no filter, so the only way to know is to ask them.
 */
export async function isLoadedByPlugin(context: Rolldown.PluginContext, file: string): Promise<boolean> {
	const plugins = context.environment.plugins.filter(({ name }) => !STANDARD.test(name));
	if (plugins.length === 0) return false;
	const text = readFileSync(file, 'utf8');

	async function answers(hook: Hook, ...args: unknown[]): Promise<boolean> {
		const { handler, filter } = typeof hook === 'object' ? hook : { handler: hook, filter: undefined };
		if (!handler || filter?.code || !matches(filter?.id, file)) return false;
		try {
			const result = await handler.call(context, ...args, { ssr: true });
			const code = typeof result === 'string' ? result : (result as { code?: string } | undefined)?.code;
			return code !== text && /\bexport\b/.test(code ?? '');
		} catch {
			// It takes every file for JavaScript.
			return false;
		}
	}

	for (const { load, transform } of plugins)
		if ((await answers(load as Hook, file)) || (await answers(transform as Hook, text, file))) return true;
	return false;
}

function matches(filter: IdFilter | undefined, file: string): boolean {
	const isPair = filter instanceof Object && ('include' in filter || 'exclude' in filter);
	return (isPair ? createFilter(filter.include, filter.exclude) : createFilter(filter as FilterPattern))(
		file
	);
}
