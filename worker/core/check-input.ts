import * as v from 'valibot';
import { KEY_BYTES } from './tuning.ts';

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

export function checkKey(key: unknown, owner: string): string {
	if (typeof key !== 'string') {
		throw new TypeError(`The key for ${owner} is a ${typeof key}. Pass a string, as in String(id).`);
	}
	if (exceeds(key, KEY_BYTES)) {
		throw new RangeError(
			`The key for ${owner} is over the limit of ${KEY_BYTES.toLocaleString('en')} bytes. Use a shorter key, or its hash.`
		);
	}
	return key;
}

export function exceeds(text: string, bytes: number): boolean {
	// One UTF-16 unit is at most three bytes, so most texts need no encoding.
	return text.length * 3 > bytes && new TextEncoder().encode(text).length > bytes;
}
