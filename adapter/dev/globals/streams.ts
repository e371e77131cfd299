import { lengthOf, setLength } from './lengths.ts';

/** Makes the streams of blobs and files, and both halves of a tee, know their length. */
export function trackStreamLengths(): void {
	const { stream } = Blob.prototype;
	Blob.prototype.stream = function (this: Blob) {
		const result = stream.call(this);
		setLength(result, this.size);
		return result;
	};

	const { tee } = ReadableStream.prototype;
	ReadableStream.prototype.tee = function (this: ReadableStream) {
		const halves = tee.call(this);
		for (const half of halves) setLength(half, lengthOf(this));
		return halves;
	};
}

type Chunk = string | ArrayBuffer | ArrayBufferView;

function toBytes(chunk: Chunk): Uint8Array {
	if (typeof chunk === 'string') return new TextEncoder().encode(chunk);
	return ArrayBuffer.isView(chunk)
		? new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength)
		: new Uint8Array(chunk);
}

export class IdentityTransformStream extends TransformStream<Chunk, Uint8Array> {
	constructor() {
		super({ transform: (chunk, controller) => controller.enqueue(toBytes(chunk)) });
	}
}

export class FixedLengthStream extends TransformStream<Chunk, Uint8Array> {
	constructor(length: number | bigint) {
		let left = Number(length);
		super({
			transform(chunk, controller) {
				const bytes = toBytes(chunk);
				left -= bytes.length;
				if (left < 0) throw new TypeError(`A FixedLengthStream got more than its ${length} bytes.`);
				controller.enqueue(bytes);
			},
			flush() {
				if (left > 0) throw new TypeError(`A FixedLengthStream ended ${left} short of its ${length} bytes.`);
			}
		});
		setLength(this.readable, Number(length));
	}
}
