import { parse, stringify } from 'devalue';
import { hooks } from 'virtual:sveltekit-adapter-edge';

function half<Name extends 'encode' | 'decode'>(name: Name): Record<string, (value: unknown) => unknown> {
	// Spread, because a bundler warns of a named export that the app's hooks may not have.
	const { transport = {} } = { ...hooks };
	return Object.fromEntries(Object.entries(transport).map(([type, pair]) => [type, pair[name]]));
}

export function encode(value: unknown): string {
	return stringify(value, half('encode'));
}

export function decode(text: string): unknown {
	return parse(text, half('decode'));
}
