import type { Unstable_Config } from 'wrangler';
import { LIVE_CLASS } from '../../protocol/build.ts';
import { Problem, shown } from '../problem.ts';

/** Fails for a class that the file declares and that is not among the names `exported` by the user's module. */
export function checkExports(config: Unstable_Config, exported: string[]): void {
	// `export *` from a package, whose names only wrangler will see.
	if (exported.some((name) => name.startsWith('*'))) return;

	const isLocal = ({ script_name }: { script_name?: string }): boolean =>
		(script_name ?? config.name) === config.name;
	const declared = new Set([
		...declaredClasses(config).keys(),
		...[...config.durable_objects.bindings, ...config.workflows]
			.filter(isLocal)
			.map(({ class_name }) => class_name),
		...Object.entries(config.exports ?? {})
			.filter(([, { type }]) => type !== 'durable-object')
			.map(([name]) => name)
	]);
	const missing = [...declared].filter((name) => ![LIVE_CLASS, 'default', ...exported].includes(name));
	if (missing.length === 0) return;

	throw new Problem(
		`${shown(config.configPath!)} declares ${missing.join(' and ')}, which nothing exports. Export ${missing.length > 1 ? 'them' : 'it'} from src/worker.ts, or from the module that the \`worker\` option of edge() names.`
	);
}

/** The Durable Object classes that the Worker must export, each with its kind of storage. */
export function declaredClasses({ exports, migrations }: Unstable_Config): Map<string, string | undefined> {
	const classes = new Map<string, string | undefined>();

	for (const step of migrations) {
		for (const name of step.new_classes ?? []) classes.set(name, 'legacy-kv');
		for (const name of step.new_sqlite_classes ?? []) classes.set(name, 'sqlite');
		for (const { from, to } of step.renamed_classes ?? []) {
			classes.set(to, classes.get(from));
			classes.delete(from);
		}
		// The storage is not written down. Ours has never had another.
		for (const { to } of step.transferred_classes ?? [])
			classes.set(to, to === LIVE_CLASS ? 'sqlite' : undefined);
		for (const name of step.deleted_classes ?? []) classes.delete(name);
	}
	for (const [name, entry] of Object.entries(exports ?? {})) {
		if (entry.type === 'durable-object' && 'storage' in entry) classes.set(name, entry.storage);
	}
	return classes;
}
