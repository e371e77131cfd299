// The runtime cannot say how large a value is in storage, so this follows V8's structured-clone format.

/** About the bytes that a value takes, without those of its children. */
export function storedSize(value: unknown): number {
	if (typeof value === 'string')
		return sized(/[\u0100-\uffff]/.test(value) ? 2 * value.length : value.length);
	if (typeof value === 'number') return (value | 0) === value ? tagged(2 * Math.abs(value)) : 9;
	if (typeof value === 'bigint') return sized(8 * Math.ceil(value.toString(16).length / 16));
	if (value instanceof ArrayBuffer) return sized(value.byteLength);
	if (value instanceof Date) return 9;
	return typeof value === 'object' && value !== null ? 4 : 1;
}

/** A tag, and a number in groups of seven bits. */
function tagged(number: number): number {
	return 1 + Math.ceil((32 - Math.clz32(number | 1)) / 7);
}

function sized(bytes: number): number {
	return tagged(bytes) + bytes;
}
