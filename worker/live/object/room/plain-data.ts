import { ROW_BYTES } from '../../common/tuning.ts';
import { storedSize } from './stored-size.ts';

/** Prototypes of objects that storage keeps whole and that hold nothing further to check. */
const LEAVES = new Set<unknown>(
	[
		Date,
		RegExp,
		ArrayBuffer,
		DataView,
		Int8Array,
		Uint8Array,
		Uint8ClampedArray,
		Int16Array,
		Uint16Array,
		Int32Array,
		Uint32Array,
		Float32Array,
		Float64Array,
		BigInt64Array,
		BigUint64Array
	].map((type) => type.prototype)
);

/** Throws at anything that storage would refuse, or would silently turn into a plain object. */
export function checkPlainData(root: unknown, what: string): void {
	const seen = new Set<object>();
	const path: unknown[] = [];
	let bytes = 0;

	function refuse(found: string): never {
		const where = path.map((step) => (typeof step === 'string' ? `.${step}` : `[${step}]`)).join('');
		throw new TypeError(
			`${what} holds ${found} at state${where}. Room state must be plain data: objects, arrays, primitives, Date, Map, Set and typed arrays.`
		);
	}

	// Each action walks the whole state, so this makes no list of entries.
	function visitChildren(value: object): void {
		const prototype = Object.getPrototypeOf(value);
		if (prototype === Object.prototype || prototype === null) {
			for (const key of Object.keys(value)) visitChild((value as Record<string, unknown>)[key], key);
		} else if (prototype === Array.prototype || prototype === Set.prototype) {
			let index = 0;
			for (const child of value as Iterable<unknown>) visitChild(child, index++);
		} else if (prototype === Map.prototype) {
			(value as Map<unknown, unknown>).forEach(visitChild);
		} else if (!LEAVES.has(prototype)) {
			refuse(`an instance of ${prototype.constructor?.name || 'a class'}`);
		}
	}

	function visitChild(child: unknown, step: unknown): void {
		if (typeof step === 'string') bytes += storedSize(step);
		path.push(step);
		visit(child);
		path.pop();
	}

	function visit(value: unknown): void {
		if (typeof value === 'function' || typeof value === 'symbol') refuse(`a ${typeof value}`);
		if (typeof value === 'object' && seen.has(value!)) return;
		bytes += storedSize(value);
		if (typeof value !== 'object' || value === null) return;
		seen.add(value);
		// A view is stored with all of its buffer.
		if (ArrayBuffer.isView(value)) visit(value.buffer);
		visitChildren(value);
	}

	visit(root);
	// State within 1 MiB can be larger here, because devalue writes a repeated value once and storage does not.
	if (bytes > ROW_BYTES) {
		throw new RangeError(
			`${what} is over the limit of ${ROW_BYTES / 1e6} MB in storage. Split the data over several keys.`
		);
	}
}
