import { app } from '../core/app.ts';

/**
 * The answer when the Worker itself fails or refuses, in the shape that SvelteKit gives its own.
 * `message` is always our own text, never an error's.
 */
export function errorResponse(request: Request, status: number, message: string): Response {
	const { pathname } = new URL(request.url);
	const error = { status, message };
	const headers = { 'cache-control': 'no-store' };

	if (pathname.startsWith(`${app.manifest.appPath}/remote/`)) {
		return Response.json({ type: 'error', error }, { status, headers });
	}
	if (pathname.endsWith('__data.json') || prefersJson(request.headers.get('accept') ?? '')) {
		return Response.json(error, { status, headers });
	}
	return new Response(
		`<!doctype html><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>${message}</title><h1>${status}</h1><p>${message}</p>`,
		{ status, headers: { ...headers, 'content-type': 'text/html; charset=utf-8' } }
	);
}

function prefersJson(accept: string): boolean {
	return weight(accept, 'application/json') > weight(accept, 'text/html');
}

function weight(accept: string, type: string): number {
	const entry = accept.split(',').find((part) => part.trim().startsWith(type));
	return entry ? Number(/;\s*q=([\d.]+)/.exec(entry)?.[1] ?? 1) : 0;
}
