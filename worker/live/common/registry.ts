import { checkDefinition } from '../../core/definitions.ts';
import type { Codec } from './codec.ts';
import { setup } from './setup.ts';

export type View = (value: unknown, viewer: unknown) => unknown;

export interface SharedDefinition {
	kind: 'shared';
	load: (key: string) => unknown;
	every?: number;
	view?: View;
}

export interface RoomDefinition {
	kind: 'room';
	initial: (key: string) => unknown;
	actions: Record<string, (state: unknown, ...args: unknown[]) => unknown>;
	version: number;
	migrate?: (state: unknown, from: number) => unknown;
	view?: View;
	timers?: Record<string, ((state: unknown) => unknown) | undefined>;
	after?: Record<string, ((result: unknown, key: string) => unknown) | undefined>;
	expireAfter?: number;
}

export interface PresenceDefinition {
	kind: 'presence';
	/** Given a status as a tab sent it, resolves with what others may see of it, or rejects with the reason. */
	checkStatus(text: string, codec: Codec): Promise<string>;
}

export type Definition = SharedDefinition | RoomDefinition | PresenceDefinition;

const definitions = new Map<string, Definition>();

/** Each name, as often as it was defined. The build reads this after importing each module. */
export const definedNames: string[] = [];

export function define(name: string, definition: Definition): void {
	checkDefinition(
		definition.kind,
		name,
		'live values',
		() => !definitions.has(name) && !!setup?.definitions.get(name)
	);
	definedNames.push(name);
	definitions.set(name, definition);
}

export async function findDefinition(name: string): Promise<Definition | undefined> {
	if (!definitions.has(name)) await setup?.definitions.get(name)?.();
	return definitions.get(name);
}
