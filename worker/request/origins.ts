// The `origins` option: lets other front ends call the app.

import { CHANGES_HEADER, OFFER_HEADER, SOCKET_HEADER, VALUE_HEADER } from '../../protocol/live.ts';
import { app } from '../core/app.ts';
import { isRead } from '../core/http.ts';
import { asSecret } from '../core/private.ts';
import type { RequestUrl } from '../core/request-url.ts';
import { PREFLIGHT_SECONDS } from '../core/tuning.ts';

const EXPOSED = [
	'x-sveltekit-version',
	'x-edge-cache',
	OFFER_HEADER,
	SOCKET_HEADER,
	VALUE_HEADER,
	CHANGES_HEADER
].join(', ');

/** Stands outside every cache of ours, so that no entry holds one origin's headers. */
export async function allowOrigins(
	request: Request,
	url: RequestUrl,
	answer: (request: Request) => Promise<Response>
): Promise<Response> {
	const { origins, ownOrigin, workersCache } = app.manifest;
	const origin = request.headers.get('origin');
	const isListed = origin !== null && origins.includes(origin);

	const original = !isListed
		? await answer(request)
		: (preflight(request) ?? (await answer(asOwn(request, ownOrigin || url.origin))));
	if (original.status === 101) return original;

	const response = new Response(original.body, original);
	const { headers } = response;
	headers.append('vary', 'Origin');
	if (!isListed) return response;

	headers.set('access-control-allow-origin', origin);
	headers.set('access-control-allow-credentials', 'true');
	headers.append('access-control-expose-headers', EXPOSED);
	return workersCache ? asSecret(response) : response;
}

function preflight({ method, headers }: Request): Response | undefined {
	const wanted = headers.get('access-control-request-method');
	if (method !== 'OPTIONS' || !wanted) return undefined;

	return new Response(null, {
		status: 204,
		headers: {
			'access-control-allow-methods': wanted,
			'access-control-allow-headers': headers.get('access-control-request-headers') ?? '',
			'access-control-max-age': String(PREFLIGHT_SECONDS)
		}
	});
}

/** SvelteKit refuses a remote mutation from any origin but its own, whatever `csrf.trustedOrigins` says. */
function asOwn(request: Request, ownOrigin: string): Request {
	if (isRead(request) || app.manifest.isDev) return request;
	const copy = new Request(request);
	copy.headers.set('origin', ownOrigin);
	return copy as Request;
}
