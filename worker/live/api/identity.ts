import { DevalueError, stringify } from 'devalue';
import { exceeds } from '../../core/check-input.ts';
import type { Identity } from '../common/calls.ts';
import { IDENTITY_BYTES } from '../common/tuning.ts';

/** Checks the `as` of `watch()`, and takes it as it is now. */
export function identityOf(as: unknown): Identity {
	const id: unknown = Reflect.get(Object(as), 'id');
	if (typeof as !== 'object' || typeof id !== 'string' || id === '') {
		throw new TypeError(
			'watch(): `as` must be an object whose `id` is a string that is not empty, as in { id: String(user.id) }. For a visitor who is nobody, leave it out.'
		);
	}
	try {
		return { id, text: checkIdentitySize(stringify(as), 'watch(): `as`') };
	} catch (error) {
		if (!(error instanceof DevalueError)) throw error;
		throw new TypeError(
			`watch(): \`as${error.path}\` is not plain data. Pass only the fields that are needed.`,
			{ cause: error }
		);
	}
}

export function checkIdentitySize(text: string, what: string): string {
	if (!exceeds(text, IDENTITY_BYTES)) return text;
	throw new RangeError(
		`${what} is over the limit of ${IDENTITY_BYTES / 1024} KiB. Pass only the fields that are needed.`
	);
}
