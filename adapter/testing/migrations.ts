// Applies D1 migrations as `wrangler d1 migrations apply` does, which can reach only a database on disk.

import type { Miniflare } from 'miniflare';
import { existsSync, globSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import type { Unstable_Config } from 'wrangler';
import { posix } from '../package.ts';
import { Problem, shown } from '../problem.ts';

type Database = Unstable_Config['d1_databases'][number];

export async function applyMigrations(instance: Miniflare, config: Unstable_Config): Promise<void> {
	const { unstable_splitSqlQuery: split } = await import('wrangler');

	for (const database of config.d1_databases) {
		const { directory, names } = findMigrations(database, config.configPath!);
		if (names.length === 0) continue;

		const db = await instance.getD1Database(database.binding);
		const table = `"${(database.migrations_table ?? 'd1_migrations').replaceAll('"', '""')}"`;
		await db.exec(
			`CREATE TABLE IF NOT EXISTS ${table} (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT UNIQUE, applied_at TIMESTAMP DEFAULT CURRENT_TIMESTAMP NOT NULL)`
		);
		// Two bindings may name one database.
		const applied = (await db.prepare(`SELECT name FROM ${table}`).raw()).flat();

		for (const name of names.filter((each) => !applied.includes(each))) {
			const file = resolve(directory, name);
			const statements = split(readFileSync(file, 'utf8')).map((sql) => db.prepare(sql));
			try {
				await db.batch([...statements, db.prepare(`INSERT INTO ${table} (name) VALUES (?)`).bind(name)]);
			} catch (error) {
				throw new Problem(
					`The migration ${shown(file)} failed on an empty ${database.binding}: ${(error as Error).message}\nMend it, or add an earlier migration that creates what it needs.`
				);
			}
		}
	}
}

function findMigrations(
	{ binding, migrations_dir, migrations_pattern }: Database,
	configPath: string
): { directory: string; names: string[] } {
	const root = dirname(configPath);
	const directory = resolve(root, posix(migrations_dir ?? 'migrations'));
	if (migrations_dir !== undefined && !existsSync(directory)) {
		console.warn(
			`${binding} has no tables, since ${shown(directory)} does not exist. Check \`migrations_dir\` in ${shown(configPath)}.`
		);
	}

	const pattern = migrations_pattern
		? relative(directory, resolve(root, posix(migrations_pattern)))
		: '*.sql';
	return { directory, names: globSync(posix(pattern), { cwd: directory }).map(posix).toSorted(inOrder) };
}

/** wrangler's order: part by part of the path, those with a leading number first and by that number. */
function inOrder(a: string, b: string): number {
	const [left, right] = [a.split('/'), b.split('/')];
	const index = left.findIndex((part, at) => part !== right[at]);
	const [one = '', other = ''] = [left[index], right[index]];
	return rank(one) - rank(other) || (one < other ? -1 : 1);
}

function rank(part: string): number {
	const number = Number.parseInt(part, 10);
	return Number.isNaN(number) ? Number.MAX_SAFE_INTEGER : number;
}
