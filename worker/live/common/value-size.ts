import { exceeds } from '../../core/check-input.ts';
import { VALUE_BYTES } from './tuning.ts';

export function checkSize(text: string, what: string): string {
	if (exceeds(text, VALUE_BYTES)) {
		throw new RangeError(
			`${what} is over the limit of ${VALUE_BYTES / 2 ** 20} MiB. Split the data over several keys.`
		);
	}
	return text;
}
