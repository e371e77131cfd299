import { describe, succeed, type Address, type Outcome } from './calls.ts';
import type { Codec } from './codec.ts';
import { copierOf } from './copier.ts';
import { toFailure } from './failures.ts';
import type { View } from './registry.ts';
import { requireSynchronous } from './synchronous.ts';
import { checkSize } from './value-size.ts';

/**
 * Runs a `view` of the value `text` for each of `viewers`, an `as` in devalue's format. Each gets a copy of its
 * own. One frozen value for all would be cheaper, but a view that removes secrets in place can fail on it silently.
 */
export function runViews(
	view: View,
	address: Address,
	text: string,
	viewers: (string | undefined)[],
	codec: Codec
): Outcome<string>[] {
	const what = `The view of ${describe(address)}`;
	const whenAsync = `${what} returned a promise. It must be synchronous: pass what it needs in \`as\`.`;
	const decode = (): unknown => codec.decode(text);
	const copy = (viewers.length > 1 && copierOf(decode())) || decode;

	return viewers.map((viewer) => {
		try {
			const returned = view(copy(), viewer === undefined ? undefined : codec.decode(viewer));
			return succeed(checkSize(codec.encode(requireSynchronous(returned, whenAsync), what), what));
		} catch (thrown) {
			return { ok: false, failure: { type: 'view', cause: toFailure(thrown, codec) } };
		}
	});
}
