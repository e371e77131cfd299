import type { Transport } from '@sveltejs/kit/hooks';
import { DevalueError, parse, stringify } from 'devalue';
import { app } from '../core/app.ts';
import { toISOString } from './iso-date.ts';

/** devalue, with the app's `transport` hook. */
export interface Codec {
	/** `what` names the value in the error, should it be something that cannot be sent. */
	encode(value: unknown, what: string): string;
	decode(text: string): unknown;
}

const OPTIONS = { operations: { toISOString } };

export async function appCodec(): Promise<Codec> {
	return codecOf((app.transport = (await app.universalHooks?.())?.transport ?? {}));
}

export function codecOf(transport: Transport): Codec {
	const types = Object.entries(transport);
	const encoders = Object.fromEntries(types.map(([name, { encode }]) => [name, encode]));
	const decoders = Object.fromEntries(types.map(([name, { decode }]) => [name, decode]));

	return {
		decode: (text) => parse(text, decoders),
		encode(value, what) {
			try {
				return stringify(value, encoders, OPTIONS);
			} catch (error) {
				if (!(error instanceof DevalueError)) throw error;
				const where = error.path ? ` at ${error.path}` : '';
				throw new TypeError(
					`${what} cannot be serialised${where}: ${error.message}. Use plain data, or add the type to the transport hook.`,
					{ cause: error }
				);
			}
		}
	};
}
