// What the app's source says that it needs, before it is built. Only the build can tell whether a module is used.

import { existsSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { SOCKET_PATH } from '../../protocol/live.ts';
import { listFiles } from '../build/project.ts';
import { rulePath } from '../build/rule-path.ts';
import { kvOptions, type EdgeOptions } from '../options.ts';
import { PACKAGE } from '../package.ts';
import { shown } from '../problem.ts';
import { decode } from '../text.ts';
import type { Needs, WorkerRequest } from './needs.ts';

/** SvelteKit's `paths.base` and `appDir`. */
export interface AppPaths {
	base: string;
	appDir: string;
}

const SERVER = `['"]${PACKAGE}/server['"]`;
const importOf = (names: string, from: string): RegExp =>
	new RegExp(`^(?!\\s*//).*\\b(import|export)\\s*\\{[^}]*\\b(${names})\\b[^}]*\\}\\s*from\\s*${from}`, 'm');

const DEFINES = importOf('shared|room|presence', SERVER);
const REVALIDATES = importOf('revalidate', SERVER);
const USES = new RegExp(`\\* as \\w+ from ${SERVER}|import\\(${SERVER}\\)(?!\\.[A-Z])`);
const REMOTE_MODULE = /(^|[/.])remote\.[^/]+$/;
/** A `prerender()` function that is not dynamic is served from static assets. */
const CALLED = /(?<![.\w])(query|command|form)\s*[(.<]|\bdynamic\s*:\s*true/;

/** Whether a module imports something that needs the Durable Object, as `memo` alone does not. */
export function importsObjectUser(file: string): boolean {
	const code = existsSync(file) ? decode(readFileSync(file)) : '';
	return DEFINES.test(code) || REVALIDATES.test(code);
}

export function needsOfSource(directory: string, options: EdgeOptions, paths: AppPaths | undefined): Needs {
	const modules = listFiles(directory)
		.filter((file) => /\.[cm]?[jt]s$/.test(file) && !/\.(d|test|spec)\.\w+$/.test(file))
		.map((file) => ({ file, code: decode(readFileSync(join(directory, file))) }));

	function because(pattern: RegExp, deed: string): string | undefined {
		const user = modules.find(({ code }) => pattern.test(code));
		return user && `${shown(join(directory, user.file))} ${deed}`;
	}

	const definer = because(DEFINES, 'defines a live value');
	const hasRemote = modules.some(({ file, code }) => REMOTE_MODULE.test(file) && CALLED.test(code));
	return {
		object: definer ?? because(REVALIDATES, 'calls revalidate()') ?? because(USES, `uses ${PACKAGE}/server`),
		kv: kvOptions(options),
		base: paths?.base,
		requests: paths && internalRequests(paths, { hasRemote, hasLive: hasRemote && !!definer })
	};
}

export function internalRequests(
	{ base, appDir }: AppPaths,
	{ hasRemote, hasLive }: { hasRemote: boolean; hasLive: boolean }
): WorkerRequest[] {
	function below(directory: string, example: string, name: string): WorkerRequest {
		const path = rulePath(`${base}/${appDir}/${directory}`);
		return { name, kind: 'internal', examples: [`${path}/${example}`], rule: `${path}/*` };
	}
	return [
		...(hasRemote ? [below('remote', 'hash/name', 'remote functions')] : []),
		...(hasLive
			? [below(posix.dirname(SOCKET_PATH), posix.basename(SOCKET_PATH), 'the sockets of live values')]
			: [])
	];
}
