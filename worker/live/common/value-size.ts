export const LOAD_LIMIT_MS = 30_000;

const KEY_BYTES = 1024;
const VALUE_BYTES = 1024 * 1024;

export function checkKey(key: unknown, owner: string): string {
	if (typeof key !== 'string') {
		throw new TypeError(`The key for ${owner} is a ${typeof key}. Pass a string, as in String(id).`);
	}
	if (exceeds(key, KEY_BYTES)) {
		throw new RangeError(
			`The key for ${owner} is over the limit of 1,024 bytes. Use a shorter key, or its hash.`
		);
	}
	return key;
}

export function checkSize(text: string, what: string): string {
	if (exceeds(text, VALUE_BYTES)) {
		throw new RangeError(`${what} is over the limit of 1 MiB. Split the data over several keys.`);
	}
	return text;
}

function exceeds(text: string, bytes: number): boolean {
	// One UTF-16 unit is at most three bytes, so most texts need no encoding.
	return text.length * 3 > bytes && new TextEncoder().encode(text).length > bytes;
}
