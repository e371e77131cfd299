import { defaultStringifyOperations, DevalueError, parse, stringify } from 'devalue';
import { requireSetup } from './setup.ts';

/** devalue, with the app's `transport` hook. */
export interface Codec {
	/** `what` names the value in the error, should it be something that cannot be sent. */
	encode(value: unknown, what: string): string;
	decode(text: string): unknown;
}

const OPTIONS = { operations: { toISOString } };

export async function loadCodec(): Promise<Codec> {
	const { transport = {} } = await requireSetup().hooks();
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

/** The engine's own goes through `printf`, and takes a fifth of the time to serialise rows that each have a date. */
function toISOString(date: Date): string {
	const year = date.getUTCFullYear();
	if (!(year >= 1000 && year <= 9999)) return defaultStringifyOperations.toISOString(date);
	const day = `${year}-${pad(date.getUTCMonth() + 1)}-${pad(date.getUTCDate())}`;
	const time = `${pad(date.getUTCHours())}:${pad(date.getUTCMinutes())}:${pad(date.getUTCSeconds())}`;
	return `${day}T${time}.${String(date.getUTCMilliseconds()).padStart(3, '0')}Z`;
}

function pad(number: number): string {
	return (number < 10 ? '0' : '') + number;
}
