import * as v from 'valibot';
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
	const owner = `${definition.kind}(${JSON.stringify(name)})`;
	if (setup?.checkDefinition) {
		setup.checkDefinition(owner, name);
	} else if (setup && (definitions.has(name) || !setup.definitions.get(name))) {
		// A definition made during a request could hold on to that visitor's data.
		throw new Error(
			`${owner} was called a second time, or not when the app was built. Call it once, at the top level of a server module, with a name that never changes.`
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

	// A misspelt option is also a missing one, and its spelling is the better clue.
	const issue = result.issues.find(({ expected }) => expected === 'never') ?? result.issues[0];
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
