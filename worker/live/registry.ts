import * as v from 'valibot';
import { app } from '../app.ts';
import { setup } from './setup.ts';

export interface SharedDefinition {
	kind: 'shared';
	load: (key: string) => unknown;
	every: number | undefined;
}

export interface RoomDefinition {
	kind: 'room';
	initial: (key: string) => unknown;
	actions: Record<string, (state: unknown, ...args: unknown[]) => unknown>;
	version: number;
	migrate?: (state: unknown, from: number) => unknown;
}

export type Definition = SharedDefinition | RoomDefinition;

const definitions = new Map<string, Definition>();

/** Each name, as often as it was defined. The build reads this after importing each module. */
export const definedNames: string[] = [];

export function define(name: string, definition: Definition): void {
	if (typeof name !== 'string' || name === '') {
		throw new TypeError(`${definition.kind}() needs a name as its first argument.`);
	}
	// A definition made during a request could hold on to that visitor's data. Under `vite dev`,
	// a module that was loading during an edit is evaluated twice.
	if (setup && !app.manifest.isDev && (definitions.has(name) || !setup.definitions.get(name))) {
		throw new Error(
			`${definition.kind}(${JSON.stringify(name)}) was called a second time, or not when the app was built. Call it once, at the top level of a server module, with a name that never changes.`
		);
	}
	definedNames.push(name);
	definitions.set(name, definition);
}

export async function findDefinition(name: string): Promise<Definition | undefined> {
	if (!definitions.has(name)) await setup?.definitions.get(name)?.();
	return definitions.get(name);
}

/** Checks a user's options, and says in the error whose they are and which one is wrong. */
export function checkOptions<Schema extends v.GenericSchema>(
	schema: Schema,
	options: unknown,
	owner: string
): v.InferOutput<Schema> {
	const result = v.safeParse(schema, options);
	if (result.success) return result.output;

	const [issue] = result.issues;
	const option = v.getDotPath(issue);
	if (!option) throw new TypeError(`${owner}: the options must be an object.`);
	const problem =
		issue.type !== 'strict_object'
			? issue.message
			: issue.expected === 'never'
				? 'is not an option'
				: 'is missing';
	throw new TypeError(`${owner}: \`${option}\` ${problem}.`);
}
