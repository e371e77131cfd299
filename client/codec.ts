import { parse, stringify } from 'devalue';
import { hooks } from 'virtual:sveltekit-adapter-edge';

/** One half of the app's `transport` hook, as devalue takes it. */
export function transport<Name extends 'encode' | 'decode'>(
	name: Name
): Record<string, (value: unknown) => unknown> {
	// Spread, because a bundler warns of a named export that the app's hooks may not have.
	const { transport: types = {} } = { ...hooks };
	return Object.fromEntries(Object.entries(types).map(([type, pair]) => [type, pair[name]]));
}

export function encode(value: unknown): string {
	return stringify(value, transport('encode'));
}

export function decode(text: string): unknown {
	return parse(text, transport('decode'));
}
