import { SOCKET_PATH } from '../../../protocol/live.ts';
import { app } from '../../core/app.ts';
import { isUpgrade } from '../../core/http.ts';
import type { RequestUrl } from '../../core/request-url.ts';
import { errorResponse } from '../../kit/error-response.ts';
import { redeem, ticketQuery } from '../common/call-object.ts';
import type { Address } from '../common/calls.ts';

export function socketPath(): string {
	return `${app.manifest.appPath}/${SOCKET_PATH}`;
}

export function ticketPath(address: Address, ticket: string): string {
	return `${socketPath()}?${ticketQuery(address, ticket)}`;
}

/** Passes a browser's WebSocket to the object. No app code runs: the ticket is the whole authority. */
export function serveSocket(request: Request, url: RequestUrl): Promise<Response> | undefined {
	return url.pathname === socketPath() ? upgrade(request, new URLSearchParams(url.search)) : undefined;
}

async function upgrade(request: Request, params: URLSearchParams): Promise<Response> {
	if (!isUpgrade(request)) return errorResponse(request, 426, 'Upgrade Required');
	const response = await redeem(params);
	return response?.webSocket ? response : errorResponse(request, 403, 'Forbidden');
}
