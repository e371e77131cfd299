/**
 * 64 bits and the length. It stands for a text that is not kept, such as a viewer's last view. The
 * platform's digests are async, and a false match would show nobody anything new.
 */
export function fingerprint(text: string): string {
	let [a, b] = [0, text.length];
	for (let n = 0; n < text.length; n++) {
		const unit = text.charCodeAt(n);
		a = Math.imul(a ^ (a >>> 15) ^ unit, 0x9e3779b1);
		b = Math.imul(b ^ (b >>> 13) ^ unit, 0x85ebca6b) + a;
	}
	return `${text.length} ${a} ${b | 0}`;
}
