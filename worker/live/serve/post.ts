import { STATUS_BYTES } from '../../../protocol/presence.ts';
import type { RequestUrl } from '../../core/request-url.ts';
import { errorResponse } from '../../kit/error-response.ts';
import { objectOf } from '../common/call-object.ts';
import { socketPath } from './socket.ts';

/** Takes what a member would send on its socket, had that not been blocked. The ticket of its stream is the whole authority. */
export function servePost(request: Request, url: RequestUrl): Promise<Response> | undefined {
	const isPost = request.method === 'POST' && url.pathname === socketPath();
	return isPost ? post(request, new URLSearchParams(url.search)) : undefined;
}

async function post(request: Request, query: URLSearchParams): Promise<Response> {
	let message = '';
	for await (const text of request.body?.pipeThrough(new TextDecoderStream()) ?? []) {
		if ((message += text).length > 2 * STATUS_BYTES) return errorResponse(request, 413, 'Content Too Large');
	}
	const isTaken = await objectOf(query)?.post(query.get('ticket') ?? '', message);
	return isTaken ? new Response(null, { status: 204 }) : errorResponse(request, 403, 'Forbidden');
}
