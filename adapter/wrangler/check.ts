import type { Unstable_Config } from 'wrangler';
import { LIVE_CLASS } from '../../protocol/build.ts';
import { PACKAGE } from '../package.ts';
import { Problem, shown } from '../problem.ts';
import type { WranglerFile } from './read.ts';
import { ASSETS, COMPATIBILITY_DATE, lines, LIVE_EXPORT, MAIN, type Settings } from './settings.ts';

/** What is wrong, and the settings that mend it. */
type Gap = [reason: string, settings: Settings];

const NODE_BY_DEFAULT = '2026-08-04';

/** What the app asks of the wrangler file. */
export interface Needs {
	/** Why it needs the Durable Object, such as "src/live.ts defines a live value". */
	object: string | undefined;
	kv: { binding: string; pages: unknown } | undefined;
}

/** Fails with every line that the file lacks. */
export function checkWranglerFile({ path, config }: WranglerFile, needs: Needs): void {
	const file = shown(path);
	const gaps = findGaps(config, needs);
	if (gaps.length === 0) return;

	const parts = gaps.map(
		([reason, settings]) => `${reason}\n\n${lines(settings, path).replaceAll(/^(?=.)/gm, '  ')}`
	);
	throw new Problem(
		`${file} needs changes before this app can be deployed.${config.pages_build_output_dir ? '' : ` \`npx ${PACKAGE} init\` makes most of them.`}\n\n${parts.join('\n\n')}\n`
	);
}

export function findGaps(config: Unstable_Config, needs: Needs): Gap[] {
	const output = [...outputGaps(config, needs)];
	const willHaveWorker = config.main || output.some(([, settings]) => settings.main);
	return [
		...output,
		...(willHaveWorker ? runtimeGaps(config) : []),
		...liveGaps(config, needs.object),
		...kvGaps(config, needs.kv)
	];
}

function* outputGaps(
	{ main, assets, site, pages_build_output_dir }: Unstable_Config,
	{ object, kv }: Needs
): Generator<Gap> {
	const both = { main: MAIN, assets: ASSETS };

	if (pages_build_output_dir) {
		yield [
			'It describes a Pages project, and this adapter builds Workers. The first deploy creates a Worker beside the Pages project: then copy the secrets and move the domains to it. Replace `pages_build_output_dir` with:',
			both
		];
	} else if (site) {
		yield ['It uses Workers Sites, which static assets have replaced. Remove `site`, and set:', both];
	} else if (!main && !assets) {
		yield ['It does not say where the build goes. Add:', both];
	} else if (!assets?.directory || (main && !assets.binding)) {
		const { directory = ASSETS.directory, binding = ASSETS.binding } = assets ?? {};
		yield ['The Worker needs its static assets. Set:', { assets: { directory, binding } }];
	} else if (!main && assets.binding) {
		yield [
			'It has `assets.binding` and no Worker. For a static site remove the binding; otherwise add:',
			{ main: MAIN }
		];
	} else if (!main && (object || kv)) {
		yield [
			`${object ? `${object}, which` : 'The `kv` option'} needs a Worker. Set:`,
			{ main: MAIN, assets: { directory: assets.directory, binding: ASSETS.binding } }
		];
	}
}

function* runtimeGaps({
	compatibility_date: date,
	compatibility_flags: flags
}: Unstable_Config): Generator<Gap> {
	if (!date) return yield ['It has no compatibility date. Add:', { compatibility_date: COMPATIBILITY_DATE }];

	const byDefault = date >= NODE_BY_DEFAULT && !flags.includes('no_nodejs_compat');
	if (byDefault || flags.some((flag) => /^nodejs_(als|compat|compat_v2)$/.test(flag))) return;
	yield [
		`The Worker needs AsyncLocalStorage, which is on by default only from the compatibility date ${NODE_BY_DEFAULT}. Set:`,
		{ compatibility_flags: [...flags, 'nodejs_als'] }
	];
}

function* liveGaps(config: Unstable_Config, cause: string | undefined): Generator<Gap> {
	if (!cause || declaredClasses(config).get(LIVE_CLASS) === 'sqlite') return;

	// A file may declare its classes in one way or the other, never in both.
	const migration = { migrations: [{ tag: 'edge-live', new_sqlite_classes: [LIVE_CLASS] }] };
	yield [
		`${cause}, which needs a Durable Object with SQLite storage. Add:`,
		config.migrations.length > 0 ? migration : LIVE_EXPORT
	];
}

function* kvGaps({ assets, kv_namespaces }: Unstable_Config, kv: Needs['kv']): Generator<Gap> {
	if (!kv) return;
	if (!kv_namespaces.some(({ binding }) => binding === kv.binding)) {
		yield [
			`The \`kv\` option needs a namespace. Add these lines, and to them the id that \`npx wrangler kv namespace create ${kv.binding}\` prints:`,
			{ kv_namespaces: [{ binding: kv.binding }] }
		];
	}
	if (kv.pages && (assets?.not_found_handling ?? 'none') !== 'none' && !assets?.run_worker_first) {
		yield [
			'With `not_found_handling`, a navigation to a page in KV would never reach the Worker. Set:',
			{ assets: { not_found_handling: 'none' } }
		];
	}
}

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
		for (const name of step.deleted_classes ?? []) classes.delete(name);
	}
	for (const [name, entry] of Object.entries(exports ?? {})) {
		if (entry.type === 'durable-object' && 'storage' in entry) classes.set(name, entry.storage);
	}
	return classes;
}
