import { error, invalid, isHttpError, isRedirect, isValidationError, redirect } from '@sveltejs/kit';
import type { Failure } from './calls.ts';
import type { Codec } from './codec.ts';

/** The subscription is over, and the viewer must pass the app again. */
export class Readmit extends Error {
	constructor() {
		super(
			'This subscription was ended by disconnect(), a deploy or its reauthorize deadline. Check access again, then call watch() in a new request.'
		);
	}
}

/** Carries what a `view` threw past the code that would take it for a passing fault. */
export class ViewFailed extends Error {
	readonly failure: Failure;

	constructor(failure: Failure) {
		super('A view threw.');
		this.failure = failure;
	}
}

/** In the object: turns whatever user code threw into data. */
export function toFailure(thrown: unknown, codec: Codec | undefined): Failure {
	if (isRedirect(thrown)) {
		return { type: 'redirect', status: thrown.status, location: thrown.location };
	}
	if (isHttpError(thrown)) {
		return { type: 'http', status: thrown.status, body: JSON.stringify(thrown.body) };
	}
	if (isValidationError(thrown)) {
		return { type: 'invalid', issues: JSON.stringify(thrown.issues) };
	}

	const { name, message, stack } = thrown instanceof Error ? thrown : new Error(String(thrown));
	try {
		// Plain data, or a class that the transport hook knows, arrives as it was thrown.
		return { type: 'thrown', name, message, stack, encoded: codec?.encode(thrown, 'The error') };
	} catch {
		return { type: 'thrown', name, message, stack };
	}
}

/** In the Worker: throws what the object caught, so that SvelteKit treats it as thrown here. */
export function rethrow(failure: Failure, codec: Codec): never {
	switch (failure.type) {
		case 'readmit':
			throw new Readmit();
		case 'forgotten':
			throw new Error('A live object has forgotten whether an action ran.');
		case 'view':
			throw new ViewFailed(failure.cause);
		case 'http':
			return rethrowHttp(failure.body);
		case 'redirect':
			// `redirect()` has already checked the location, where it was first thrown.
			return redirect(failure.status, failure.location, { external: true });
		case 'invalid':
			return invalid(...JSON.parse(failure.issues));
		case 'thrown': {
			const { name, message, stack, encoded } = failure;
			if (encoded !== undefined) throw codec.decode(encoded);
			throw Object.assign(new Error(message), { name }, stack && { stack });
		}
	}
}

export function rethrowHttp(body: string): never {
	const { status, message, ...properties } = JSON.parse(body);
	// Only the app's own types say which properties an error may have.
	return error(status, message, properties as never);
}
